-- A garden centre's database, grown by many hands.

CREATE SCHEMA archive;
CREATE TYPE light AS ENUM ('sun', 'half shade', 'it''s dark');
CREATE TYPE size3 AS (w int, h int);
CREATE DOMAIN "Label" AS varchar(40) CHECK (VALUE <> '');
CREATE DOMAIN season AS integer NOT NULL DEFAULT 1;
CREATE SEQUENCE loose_seq;

CREATE TABLE "Plant Families" (
  "Family ID" serial CONSTRAINT "families key" PRIMARY KEY,
  "Latin Name" "Label" COLLATE "C" NOT NULL UNIQUE,
  parent_id int REFERENCES "Plant Families"
);
COMMENT ON TABLE "Plant Families" IS E'Two\nlines */ with `${1}` and \\ ''quotes''';
CREATE TABLE plants (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  family_id smallint NOT NULL REFERENCES "Plant Families" ON DELETE CASCADE,
  "order" smallint NOT NULL DEFAULT 3,
  save boolean NOT NULL DEFAULT false,
  changes text DEFAULT 'it''s `new` ${1} \',
  constructor text,
  __proto__ text,
  "2nd name" varchar,
  "%" real,
  price numeric(6,2) NOT NULL DEFAULT 4.5 CHECK (price >= 0),
  price_with_tax numeric(8,2) GENERATED ALWAYS AS (price * 1.2) STORED,
  photo bytea,
  care jsonb NOT NULL DEFAULT '{}',
  added timestamp NOT NULL DEFAULT now(),
  light light DEFAULT 'sun',
  lights light[],
  tags text[] NOT NULL DEFAULT '{}',
  sown season,
  token uuid NOT NULL DEFAULT gen_random_uuid(),
  shelf serial,
  CONSTRAINT "order is small" CHECK ("order" < 10 OR changes IN ('big', 'huge'))
);
COMMENT ON COLUMN plants.save IS '</title><script>"&';
CREATE INDEX plants_cheap ON plants (price DESC, "order") WHERE price < 10;
CREATE INDEX plants_lower_name ON plants (lower("2nd name"));
CREATE INDEX plants_by_family ON plants (family_id);
CREATE INDEX plants_by_family_again ON plants (family_id);
CREATE INDEX plants_by_tag ON plants USING gin (tags);
CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN new.changes := 'repriced'; RETURN new; END $$;
CREATE TRIGGER plants_touch BEFORE UPDATE OF price ON plants FOR EACH ROW EXECUTE FUNCTION touch();

-- A cycle, and two foreign keys to one table.
CREATE TABLE shop (shop_id int PRIMARY KEY DEFAULT nextval('loose_seq'), manager_id int, code char(3) NOT NULL UNIQUE);
CREATE TABLE gardener (
  gardener_id serial PRIMARY KEY,
  shop_id int NOT NULL REFERENCES shop DEFERRABLE INITIALLY DEFERRED,
  former_shop_id int REFERENCES shop ON DELETE SET NULL,
  mentor int REFERENCES gardener
);
ALTER TABLE shop ADD FOREIGN KEY (manager_id) REFERENCES gardener;
CREATE TABLE gardener_badge (gardener_id int PRIMARY KEY REFERENCES gardener, text text);
CREATE TABLE shop_plant (
  plant_id bigint REFERENCES plants,
  shop_id int REFERENCES shop,
  since timestamptz DEFAULT CURRENT_TIMESTAMP,
  PRIMARY KEY (plant_id, shop_id)
);
CREATE TABLE companion (plant_id bigint REFERENCES plants, friend_id bigint REFERENCES plants, PRIMARY KEY (plant_id, friend_id));
CREATE TABLE delivery (
  id serial PRIMARY KEY,
  shop_code char(3) NOT NULL REFERENCES shop (code),
  plant_id bigint NOT NULL,
  shop_id int NOT NULL,
  FOREIGN KEY (plant_id, shop_id) REFERENCES shop_plant
);
CREATE TABLE "顧客" ("番号" int PRIMARY KEY, "名前" text, "Größe" int, "цена за шт." money);
CREATE TABLE model (id text PRIMARY KEY, "a""b" text, "x */ y" text, first_name text, "firstName" text, "line
break" text);
CREATE TABLE archive.plants (id bigint PRIMARY KEY REFERENCES public.plants, reason text);

CREATE TABLE readings (
  id int PRIMARY KEY, words tsvector, address inet, span interval, place point, range int4range, page xml, bits bit(3),
  zoned timetz, size size3, exact numeric, undefined numeric, forever date, never timestamptz, grid int[][], gaps int[],
  spans interval[], plain json, day date DEFAULT ('now'::text)::date, letter "char", clock time(0) DEFAULT '08:00',
  EXCLUDE USING gist (range WITH &&)
);
CREATE TABLE sale (
  sale_id serial, sold_on date NOT NULL, plant_id bigint REFERENCES plants, PRIMARY KEY (sold_on, sale_id)
) PARTITION BY RANGE (sold_on);
CREATE TABLE sale_2024 PARTITION OF sale FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
CREATE INDEX sale_by_plant ON sale (plant_id);
CREATE TABLE watering_log (plant_id bigint REFERENCES plants, litres real);
CREATE TABLE tool (id serial PRIMARY KEY, name text);
CREATE TABLE power_tool (watts int) INHERITS (tool);
CREATE TABLE nothing ();
CREATE VIEW "Plants by Family" AS
  SELECT f."Latin Name", count(*) AS plants, sum(p.price) AS worth, 'x' || f."Family ID"
  FROM plants p JOIN "Plant Families" f ON f."Family ID" = p.family_id GROUP BY f."Family ID";
CREATE MATERIALIZED VIEW plant_names AS SELECT id, "2nd name" FROM plants;

INSERT INTO "Plant Families" ("Latin Name", parent_id) VALUES ('Rosaceae', NULL), ('Rosoideae', 1);
INSERT INTO plants (family_id, constructor, __proto__, photo, care, lights, tags) VALUES
  (2, 'c', 'p', '\xff00fe', '{"sun":true}', '{sun,"half shade"}', '{red,"a,b"}'), (1, NULL, NULL, NULL, '{}', NULL, '{}');
INSERT INTO shop (code) VALUES ('NTH'), ('STH');
INSERT INTO gardener (shop_id, former_shop_id, mentor) VALUES (1, 2, NULL), (1, NULL, 1);
UPDATE shop SET manager_id = 1;
INSERT INTO gardener_badge VALUES (1, 'Green thumb');
INSERT INTO shop_plant (plant_id, shop_id) VALUES (1, 1), (2, 1);
INSERT INTO companion VALUES (1, 2);
INSERT INTO delivery VALUES (1, 'NTH', 1, 1);
INSERT INTO "顧客" VALUES (1, '花子', 170, 1234.5);
INSERT INTO model VALUES ('m', 'a', 'b', 'c', 'd', 'e');
INSERT INTO archive.plants VALUES (2, 'frost');
INSERT INTO readings VALUES (
  1, 'red rose', '192.0.2.1', '1 day', '(1,2)', '[1,5)', '<a/>', '101', '10:00+02', '(1,2)', 1.2345678901234567890123,
  'NaN', 'infinity', '-infinity', '{{1,2},{3,4}}', '{1,NULL}', '{1 day}', '[1]', DEFAULT, 'a', DEFAULT
);
INSERT INTO sale (sold_on, plant_id) VALUES ('2024-05-01', 1);
INSERT INTO watering_log VALUES (1, 0.5), (1, 0.5);
INSERT INTO power_tool (name, watts) VALUES ('mower', 900);
REFRESH MATERIALIZED VIEW plant_names;
