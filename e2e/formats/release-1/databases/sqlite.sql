PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "rerio_migrations" (
  "id" varchar(150) NOT NULL,
  "format" integer NOT NULL,
  "position" integer NOT NULL,
  "checksum" varchar(128) NOT NULL,
  "applied_at" datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f', 'now')),
  "progress" varchar(1000),
  PRIMARY KEY ("id")
);
INSERT INTO rerio_migrations VALUES('20261223200216_initial',1,1,'e5cdd9fe7342155cab3697ec335cccbbe653e196f8f411e84856948093cb173a','2026-12-23 20:02:29.035',NULL);
INSERT INTO rerio_migrations VALUES('20261223200223_shipping',1,2,'9c9204bf7ec83cfe9eef94c833af0c72554a6ad25778ec6e867cde260e8a8d5e','2026-12-23 20:02:29.047',NULL);
CREATE TABLE IF NOT EXISTS "label" (
  "code" varchar(20) NOT NULL,
  PRIMARY KEY ("code")
);
INSERT INTO label VALUES('steel');
INSERT INTO label VALUES('small');
CREATE TABLE IF NOT EXISTS "maker" (
  "id" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  "created_at" datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f', 'now')),
  "name" varchar(60) NOT NULL,
  "site" varchar(200),
  "parent_id" bigint,
  CONSTRAINT "maker_parent_id_fkey_487884e1" FOREIGN KEY ("parent_id") REFERENCES "maker" ("id") ON DELETE RESTRICT ON UPDATE RESTRICT
);
INSERT INTO maker VALUES(1,'2026-12-23 20:02:35.725','Acme','https://acme.example/',NULL);
INSERT INTO maker VALUES(2,'2026-12-23 20:02:35.729','Acme Nørd',NULL,1);
CREATE TABLE IF NOT EXISTS "part" (
  "id" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  "created_at" datetime NOT NULL DEFAULT (strftime('%Y-%m-%d %H:%M:%f', 'now')),
  "name" varchar(60) NOT NULL,
  "price" decimal(10,2) NOT NULL,
  "stock" integer NOT NULL DEFAULT 0,
  "double_stock" integer NOT NULL GENERATED ALWAYS AS (stock * 2) STORED,
  "state" varchar(255) NOT NULL,
  "version" integer NOT NULL,
  "deleted_at" datetime,
  "maker_id" bigint NOT NULL, "shipped_at" datetime,
  CONSTRAINT "part_maker_id_fkey_c2f5b604" FOREIGN KEY ("maker_id") REFERENCES "maker" ("id") ON DELETE CASCADE ON UPDATE RESTRICT,
  CONSTRAINT "priced" CHECK ("price" >= 0)
);
INSERT INTO part VALUES(1,'2026-12-23 20:02:35.739','Anvil',120.5,2,'new',1,NULL,1,'2026-01-03 13:05:09.120');
INSERT INTO part VALUES(2,'2026-12-23 20:02:35.739','Bolt',0.10000000000000000555,900,'new',1,NULL,1,'2026-01-01 13:05:09.120');
INSERT INTO part VALUES(3,'2026-12-23 20:02:35.740','Cog',3.25,0,'used',1,NULL,2,'2026-01-02 13:05:09.120');
INSERT INTO part VALUES(4,'2026-12-23 20:02:35.740','Dowel',0.10000000000000000555,40,'new',1,NULL,2,NULL);
INSERT INTO part VALUES(5,'2026-12-23 20:02:35.740','Eyelet',0.050000000000000002775,7,'new',1,'2026-01-09 13:05:09.120',2,NULL);
CREATE TABLE IF NOT EXISTS "part_labels" (
  "part_id" bigint NOT NULL,
  "label_id" varchar(20) NOT NULL,
  PRIMARY KEY ("part_id", "label_id"),
  CONSTRAINT "part_labels_part_id_fkey_18a4b6f3" FOREIGN KEY ("part_id") REFERENCES "part" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "part_labels_label_id_fkey_8727c368" FOREIGN KEY ("label_id") REFERENCES "label" ("code") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO part_labels VALUES(1,'steel');
INSERT INTO part_labels VALUES(2,'steel');
INSERT INTO part_labels VALUES(2,'small');
INSERT INTO part_labels VALUES(4,'small');
CREATE TABLE IF NOT EXISTS "sample" (
  "batch" smallint NOT NULL,
  "uuid" text NOT NULL,
  "tiny" tinyint NOT NULL,
  "big" bigint NOT NULL,
  "ratio" real NOT NULL,
  "wide" text NOT NULL,
  "flag" boolean NOT NULL,
  "note" text NOT NULL,
  "day" date NOT NULL,
  "time" time NOT NULL,
  "instant" datetime NOT NULL,
  "data" text NOT NULL,
  "bytes" blob NOT NULL,
  "words" text NOT NULL,
  "numbers" text NOT NULL,
  PRIMARY KEY ("batch", "uuid")
);
INSERT INTO sample VALUES(-3,'0b9e2f0c-5d1a-4c57-9a43-7e1d2c3b4a59',-128,9007199254740993,0.10000000000000000555,'12345678901234567890.0123456789',1,'It''s 日本語, and 😀','2024-02-29','23:59:58.123456','2026-01-31 13:05:09.120','{"a":[1,null,{"b":"é"}]}',X'0001ff','["a,b","\"c\"",""]','[1,-2]');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('maker',2);
INSERT INTO sqlite_sequence VALUES('part',5);
CREATE UNIQUE INDEX "maker_name_key_6433d9b2" ON "maker" ("name");
CREATE INDEX "maker_parent_id_idx_487884e1" ON "maker" ("parent_id");
CREATE UNIQUE INDEX "part_maker_id_name_key_95681b2d" ON "part" ("maker_id", "name");
CREATE INDEX "part_state_price_idx_0b6951f4" ON "part" ("state", "price" DESC);
CREATE INDEX "part_labels_label_id_idx_8727c368" ON "part_labels" ("label_id");
COMMIT;
