-- A ferry company's database, with every kind of object that a history can hold on PostgreSQL.

CREATE SCHEMA harbour;
COMMENT ON SCHEMA harbour IS 'What the port authority sees';
CREATE SCHEMA "Spare Room";
CREATE EXTENSION pg_trgm;
CREATE EXTENSION citext SCHEMA harbour;

CREATE TYPE weather AS ENUM ('calm', 'choppy', 'it''s a gale');
COMMENT ON TYPE weather IS 'As the captain reports it';
CREATE TYPE harbour.berth_size AS ENUM ('small', 'large');
CREATE TYPE unused AS ENUM ('never');
CREATE TYPE position_fix AS (latitude numeric(8, 5), longitude numeric(8, 5), source text COLLATE "C");
COMMENT ON COLUMN position_fix.source IS 'Satellite or sextant';
CREATE TYPE depth_range AS RANGE (SUBTYPE = float8, SUBTYPE_DIFF = float8mi);
CREATE COLLATION bytewise (LOCALE = 'C');
CREATE COLLATION harbour.plain (LOCALE = 'POSIX');

CREATE FUNCTION is_call_sign(text) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$ SELECT $1 ~ '^[A-Z0-9]{4,7}$' $$;
CREATE DOMAIN call_sign AS varchar(7) NOT NULL DEFAULT 'NONE' CHECK (is_call_sign(VALUE));
ALTER DOMAIN call_sign ADD CONSTRAINT not_reserved CHECK (VALUE <> 'SOS0') NOT VALID;
COMMENT ON CONSTRAINT not_reserved ON DOMAIN call_sign IS 'Old ships may have it';

CREATE SEQUENCE ticket_numbers AS integer START 1000 INCREMENT 10 CACHE 5 CYCLE MAXVALUE 999999;
CREATE SEQUENCE harbour.countdown INCREMENT -1;

CREATE TEXT SEARCH DICTIONARY sea_words (TEMPLATE = snowball, LANGUAGE = english);
CREATE TEXT SEARCH CONFIGURATION sea (COPY = simple);
ALTER TEXT SEARCH CONFIGURATION sea ALTER MAPPING FOR asciiword, word WITH sea_words, simple;

CREATE TABLE ship (
  id serial PRIMARY KEY,
  name text COLLATE bytewise NOT NULL,
  former_name text COLLATE harbour.plain,
  sign call_sign,
  owner_email harbour.citext,
  class varchar(10) NOT NULL DEFAULT 'ferry' CHECK (class IN ('ferry', 'tug')),
  seats integer NOT NULL DEFAULT 0,
  draught depth_range,
  last_fix position_fix,
  fare numeric(6, 2) DEFAULT 0,
  trim_offset smallint DEFAULT -1,
  nickname varchar(20) DEFAULT NULL,
  extras jsonb NOT NULL DEFAULT '{"bar": true}',
  notes text COMPRESSION pglz,
  words tsvector GENERATED ALWAYS AS (to_tsvector('sea', name)) STORED,
  built_at timestamp(0) DEFAULT now(),
  seen_at timestamptz DEFAULT CURRENT_TIMESTAMP,
  CONSTRAINT ship_name_key UNIQUE (name),
  CONSTRAINT ship_seats_check CHECK (seats BETWEEN 0 AND 2000 AND fare >= 0),
  CONSTRAINT ship_named CHECK (name <> '') NO INHERIT
) WITH (fillfactor = 80, toast.autovacuum_enabled = false);
COMMENT ON TABLE ship IS 'Everything that floats; `${not code}`';
COMMENT ON COLUMN ship.seats IS 'Without the crew''s';
COMMENT ON CONSTRAINT ship_seats_check ON ship IS 'The licence allows no more';
COMMENT ON CONSTRAINT ship_name_key ON ship IS 'One of each';
COMMENT ON SEQUENCE ship_id_seq IS 'Never reused';
ALTER TABLE ship ALTER notes SET STORAGE EXTERNAL, ALTER name SET STATISTICS 500, ALTER class SET (n_distinct = 2);
CREATE UNIQUE INDEX ship_name_ci ON ship (lower(name));
CREATE INDEX ship_name_trigrams ON ship USING gist (name gist_trgm_ops (siglen = 32));
CREATE INDEX ship_words ON ship USING gin (words) WITH (fastupdate = off);
CREATE INDEX ship_extras ON ship USING gin (extras jsonb_path_ops);
CREATE INDEX ship_sign ON ship USING hash (sign);
CREATE INDEX ship_by_seats ON ship (seats DESC NULLS LAST, (seats * fare), nickname COLLATE "C" varchar_pattern_ops)
  INCLUDE (class) WHERE class IN ('ferry', 'tug');
CREATE INDEX ship_plain_names ON ship (name COLLATE harbour.plain);
COMMENT ON INDEX ship_by_seats IS 'For the booking page';
ALTER TABLE ship CLUSTER ON ship_name_key;
CREATE STATISTICS ship_shape (dependencies) ON class, seats FROM ship;

CREATE TABLE harbour.berth (
  id bigint GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME harbour.berth_numbers START 100) PRIMARY KEY WITH (fillfactor = 70),
  size harbour.berth_size NOT NULL DEFAULT 'small',
  place integer NOT NULL,
  visit bigserial,
  ship_id integer,
  UNIQUE (place) DEFERRABLE INITIALLY DEFERRED,
  UNIQUE NULLS NOT DISTINCT (ship_id, size) INCLUDE (place)
);
ALTER TABLE harbour.berth ADD FOREIGN KEY (ship_id) REFERENCES ship MATCH FULL DEFERRABLE NOT VALID;
ALTER TABLE harbour.berth ADD CONSTRAINT berth_place_check CHECK (place > 0) NOT VALID;
ALTER TABLE harbour.berth REPLICA IDENTITY FULL;

CREATE TABLE crossing (
  id integer NOT NULL,
  ship_id integer NOT NULL REFERENCES ship ON DELETE CASCADE,
  during tstzrange NOT NULL,
  forecast weather[] NOT NULL DEFAULT '{calm}',
  actual weather,
  CONSTRAINT crossing_key PRIMARY KEY (id),
  CONSTRAINT one_at_a_time EXCLUDE USING gist (during WITH &&) WHERE (actual IS NULL)
);
CREATE SEQUENCE crossing_id_seq OWNED BY crossing.id;
ALTER TABLE crossing ALTER id SET DEFAULT nextval('crossing_id_seq');

-- Its default calls a function that reads the table itself.
CREATE TABLE ticket (
  number integer PRIMARY KEY DEFAULT nextval('ticket_numbers'),
  crossing_id integer REFERENCES crossing,
  holder text NOT NULL DEFAULT CURRENT_USER,
  seat integer
);
ALTER SEQUENCE ticket_numbers OWNED BY ticket.number;
CREATE FUNCTION next_seat() RETURNS integer LANGUAGE sql AS $$ SELECT coalesce(max(seat), 0) + 1 FROM ticket $$;
ALTER TABLE ticket ALTER seat SET DEFAULT next_seat();
ALTER TABLE ticket ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
CREATE POLICY "own tickets" ON ticket USING (holder = CURRENT_USER) WITH CHECK (seat > 0);
CREATE POLICY no_gales ON ticket AS RESTRICTIVE FOR INSERT
  WITH CHECK (NOT EXISTS (SELECT FROM crossing WHERE id = crossing_id AND actual = 'it''s a gale'));
COMMENT ON POLICY no_gales ON ticket IS 'By order';

CREATE UNLOGGED TABLE refund (number integer DEFAULT nextval('ticket_numbers'), reason text);
CREATE TABLE queue (place integer PRIMARY KEY DEFERRABLE, ticket_number integer);

CREATE TABLE reading (
  id bigint GENERATED BY DEFAULT AS IDENTITY,
  taken_on date NOT NULL,
  ship_id integer REFERENCES ship,
  knots real CHECK (knots >= 0),
  PRIMARY KEY (id, taken_on)
) PARTITION BY RANGE (taken_on);
CREATE INDEX reading_days ON reading USING brin (taken_on);
CREATE TABLE reading_2025 PARTITION OF reading FOR VALUES FROM ('2025-01-01') TO ('2026-01-01') WITH (fillfactor = 100);
CREATE TABLE reading_2026 PARTITION OF reading FOR VALUES FROM ('2026-01-01') TO ('2027-01-01') PARTITION BY HASH (id);
CREATE TABLE harbour.reading_2026_all PARTITION OF reading_2026 FOR VALUES WITH (MODULUS 1, REMAINDER 0);
CREATE TABLE reading_rest (knots real DEFAULT 0, ship_id integer, taken_on date NOT NULL, id bigint NOT NULL,
  CONSTRAINT reading_knots_check CHECK (knots >= 0));
ALTER TABLE reading ATTACH PARTITION reading_rest DEFAULT;
ALTER INDEX reading_2025_taken_on_idx RENAME TO days_of_2025;
CREATE INDEX fast_in_2025 ON reading_2025 (knots) WHERE knots > 20;
COMMENT ON TABLE reading_2025 IS 'Closed';
CREATE TABLE alarm (id integer PRIMARY KEY, reading_id bigint, taken_on date, FOREIGN KEY (reading_id, taken_on) REFERENCES reading);

CREATE TABLE person (id serial PRIMARY KEY, name text NOT NULL, rank text);
CREATE TABLE officer (licence text UNIQUE, CHECK (rank IS NOT NULL)) INHERITS (person);
ALTER TABLE officer ALTER rank SET DEFAULT 'mate';
CREATE TABLE waypoint OF position_fix;

CREATE FUNCTION fare_of(ship_id integer) RETURNS numeric LANGUAGE sql STABLE AS 'SELECT fare FROM ship WHERE id = ship_id';
CREATE FUNCTION fare_of(ship_name text, discount numeric DEFAULT 0) RETURNS numeric
  LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public AS $body$
BEGIN
  -- Holds $$, a semicolon; and a backslash \.
  RETURN fare_of((SELECT id FROM ship WHERE name = ship_name)) - discount;
END
$body$;
COMMENT ON FUNCTION fare_of(text, numeric) IS 'By name';
CREATE FUNCTION big_ships() RETURNS SETOF ship LANGUAGE sql BEGIN ATOMIC SELECT * FROM ship WHERE seats > 500; END;
CREATE PROCEDURE harbour.clear(INOUT cleared integer) LANGUAGE plpgsql AS $$ BEGIN DELETE FROM harbour.berth; cleared := 1; END $$;
CREATE FUNCTION join_words(text, text) RETURNS text LANGUAGE sql IMMUTABLE RETURN concat_ws(' ', $1, $2);
CREATE AGGREGATE sentence(text) (SFUNC = join_words, STYPE = text, PARALLEL = SAFE);
CREATE AGGREGATE tally(*) (SFUNC = int8inc, STYPE = bigint, INITCOND = '0');
CREATE OPERATOR <+> (FUNCTION = join_words, LEFTARG = text, RIGHTARG = text);
CREATE FUNCTION wind_force(weather) RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT CASE WHEN $1 = 'calm' THEN 0 ELSE 8 END $$;
CREATE CAST (weather AS integer) WITH FUNCTION wind_force(weather) AS ASSIGNMENT;
CREATE OPERATOR CLASS plain_integers FOR TYPE integer USING hash AS OPERATOR 1 =, FUNCTION 1 hashint4(integer);
CREATE INDEX ticket_seats ON ticket USING hash (seat plain_integers);

CREATE VIEW timetable WITH (security_barrier) AS
  SELECT ship.name, ship.seats, count(*) AS crossings FROM ship JOIN crossing ON crossing.ship_id = ship.id GROUP BY ship.id;
COMMENT ON VIEW timetable IS 'For the quay';
COMMENT ON COLUMN timetable.crossings IS 'All of them';
CREATE VIEW harbour.tugs AS SELECT id, name, class FROM ship WHERE class = 'tug' WITH CASCADED CHECK OPTION;
ALTER VIEW harbour.tugs ALTER class SET DEFAULT 'tug';
CREATE VIEW named AS SELECT name, seats FROM ship WHERE name IN (nickname, class) OR (id, seats) = (1, 2) AND fare > 0
  UNION ALL SELECT 'nobody', NULL;
CREATE MATERIALIZED VIEW busiest WITH (fillfactor = 90) AS SELECT name, sentence(name <+> 'ahoy'), fare_of(name) FROM timetable GROUP BY name;
CREATE UNIQUE INDEX busiest_name ON busiest (name);
CREATE MATERIALIZED VIEW later AS SELECT tally(*) FROM reading_2025 WITH NO DATA;

CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;
CREATE TRIGGER touch BEFORE UPDATE OF seats ON ship FOR EACH ROW WHEN (OLD.seats <> NEW.seats) EXECUTE FUNCTION touch('a', 'b');
CREATE TRIGGER touch AFTER INSERT ON harbour.berth REFERENCING NEW TABLE AS added EXECUTE FUNCTION touch();
ALTER TABLE harbour.berth DISABLE TRIGGER touch;
CREATE TRIGGER touch AFTER INSERT ON reading FOR EACH ROW EXECUTE FUNCTION touch();
CREATE TRIGGER touch INSTEAD OF INSERT ON timetable FOR EACH ROW EXECUTE FUNCTION touch();
CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON ticket DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION touch();
COMMENT ON TRIGGER at_commit ON ticket IS 'Last of all';
CREATE RULE keep_refunds AS ON DELETE TO ticket DO ALSO (INSERT INTO refund (reason) VALUES (OLD.holder); NOTIFY refunds);
CREATE FUNCTION notice_drop() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN NULL; END $$;
CREATE EVENT TRIGGER notice_drop ON sql_drop WHEN TAG IN ('DROP TABLE', 'DROP VIEW') EXECUTE FUNCTION notice_drop();

CREATE FOREIGN DATA WRAPPER radio;
CREATE SERVER coastguard FOREIGN DATA WRAPPER radio OPTIONS (channel '16');
CREATE FOREIGN TABLE warning (area text OPTIONS (column_name 'zone') NOT NULL) SERVER coastguard OPTIONS (feed 'warnings');
