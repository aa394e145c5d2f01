-- A garden centre's database, grown by many hands.

CREATE TABLE [Plant Families] (
  [Family ID] INTEGER PRIMARY KEY,
  [Latin Name] NVARCHAR(60) NOT NULL COLLATE NOCASE UNIQUE,
  parent_id INT REFERENCES [plant families]
);
CREATE TABLE plants (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  family_id INT NOT NULL REFERENCES [Plant Families] ([Family ID]) ON DELETE CASCADE,
  "order" SMALLINT NOT NULL DEFAULT 3,
  "save" BOOLEAN NOT NULL DEFAULT 0,
  changes TEXT DEFAULT 'it''s `new` ${1} \',
  constructor TEXT,
  __proto__ TEXT,
  "2nd name" VARCHAR(30) DEFAULT NULL,
  "%" REAL,
  price DECIMAL(6,2) NOT NULL DEFAULT 4.5,
  price_with_tax DECIMAL(8,2) GENERATED ALWAYS AS (round(price * 1.2, 2)) VIRTUAL,
  blurb BLOB SUB_TYPE TEXT,
  photo BLOB,
  care JSON,
  added TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
  CHECK (price >= 0),
  CONSTRAINT "order is small" CHECK ("order" < 10 OR
                                     changes LIKE '%big%')
);
CREATE INDEX plants_cheap ON plants (price DESC, "order") WHERE price < 10;
CREATE INDEX plants_lower_name ON plants (lower("2nd name"));
CREATE INDEX plants_by_family ON plants (family_id);
CREATE INDEX plants_by_family_again ON plants (family_id);
CREATE TRIGGER plants_touch AFTER UPDATE OF price ON plants BEGIN
  UPDATE plants SET changes = 'repriced' WHERE id = new.id;
END;

-- A cycle, and two foreign keys to one table.
CREATE TABLE shop (shop_id INTEGER PRIMARY KEY, manager_id INT REFERENCES gardener (gardener_id), code CHAR(3) NOT NULL UNIQUE);
CREATE TABLE gardener (
  gardener_id INTEGER PRIMARY KEY,
  shop_id INT NOT NULL REFERENCES shop (shop_id),
  former_shop_id INT REFERENCES shop (shop_id) ON DELETE SET NULL,
  mentor INT REFERENCES gardener (gardener_id)
);
CREATE TABLE gardener_badge (gardener_id INTEGER PRIMARY KEY REFERENCES gardener, text TEXT);
CREATE TABLE shop_plant (
  plant_id INT NOT NULL REFERENCES plants (id),
  shop_id INT NOT NULL REFERENCES shop (shop_id),
  since DATETIME DEFAULT CURRENT_TIMESTAMP,
  PRIMARY KEY (plant_id, shop_id)
) WITHOUT ROWID;
CREATE TABLE companion (
  plant_id INT NOT NULL REFERENCES plants (id),
  friend_id INT NOT NULL REFERENCES plants (id),
  PRIMARY KEY (plant_id, friend_id)
);
CREATE TABLE delivery (
  id INTEGER PRIMARY KEY,
  shop_code CHAR(3) NOT NULL REFERENCES shop (code),
  plant_id INT NOT NULL,
  shop_id INT NOT NULL,
  ghost_id INT REFERENCES nowhere (id),
  FOREIGN KEY (plant_id, shop_id) REFERENCES shop_plant (plant_id, shop_id)
);
CREATE TABLE "顧客" ("番号" numeric NOT NULL PRIMARY KEY, "名前" TEXT, "Größe" INT, "цена за шт." REAL);
CREATE TABLE model (id TEXT PRIMARY KEY, "a""b" TEXT, "x */ y" TEXT, first_name TEXT, firstName TEXT, "line
break" TEXT);

-- Columns with no type, and values that are not what their column says.
CREATE TABLE readings (
  id INTEGER PRIMARY KEY, counted, measured, noted, mixed, unused,
  iso DATETIME, unix DATETIME, timed DATE, midnight DATE, american DATE, year DATE,
  gappy INTEGER, wide INTEGER, huge INTEGER, flag BOOLEAN, broken JSON, shape POLYGON
);
CREATE TABLE watering_log (plant_id INT REFERENCES plants (id), litres REAL);
CREATE TABLE tight (id INTEGER PRIMARY KEY, anything ANY) STRICT;
CREATE VIEW "Plants by Family" AS
  SELECT f.[Latin Name], count(*) AS plants, sum(p.price) AS worth, 'x' || f.[Family ID]
  FROM plants p JOIN [Plant Families] f ON f.[Family ID] = p.family_id GROUP BY 1;
CREATE VIRTUAL TABLE plant_search USING fts5(words);

INSERT INTO [Plant Families] VALUES (1, 'Rosaceae', NULL), (2, 'Rosoideae', 1);
INSERT INTO plants (family_id, constructor, __proto__, blurb, photo, care) VALUES
  (2, 'c', 'p', 'Thorny.', x'ff00fe', '{"sun":true}'), (1, NULL, NULL, NULL, NULL, NULL);
INSERT INTO shop VALUES (1, NULL, 'NTH'), (2, NULL, 'STH');
INSERT INTO gardener VALUES (1, 1, 2, NULL), (2, 1, NULL, 1);
UPDATE shop SET manager_id = 1;
INSERT INTO gardener_badge VALUES (1, 'Green thumb');
INSERT INTO shop_plant (plant_id, shop_id) VALUES (1, 1), (2, 1);
INSERT INTO companion VALUES (1, 2);
INSERT INTO delivery VALUES (1, 'NTH', 1, 1, NULL);
INSERT INTO "顧客" VALUES (1, '花子', 170, 2.5);
INSERT INTO model VALUES ('m', 'a', 'b', 'c', 'd', 'e');
INSERT INTO readings VALUES
  (1, 1, 1, 'dry', 1, NULL, '2024-03-01T10:00:00Z', 1709287200, '2024-03-01 10:30:00', '2024-03-01 00:00:00.000',
   '03/01/2024', 2024, 5, 5000000000, 9007199254740993, 'Y', '{', '1 1, 2 2'),
  (2, 2, 2.5, 'wet', x'ff', NULL, '2024-03-02T10:00:00+02:00', 1709373600, '2024-03-02', '2024-03-02',
   '03/02/2024', 2025, '', 1, 1, 'N', '[]', NULL);
INSERT INTO watering_log VALUES (1, 0.5), (1, 0.5);
INSERT INTO tight VALUES (1, 'a'), (2, 2);
INSERT INTO plant_search VALUES ('rose');
