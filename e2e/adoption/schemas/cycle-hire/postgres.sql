-- A cycle hire firm, in the conventions of long-lived PostgreSQL databases and of those ported to it.

CREATE SCHEMA people;
CREATE SCHEMA trade;
CREATE SCHEMA pe;
CREATE SCHEMA tr;
CREATE EXTENSION "uuid-ossp";
CREATE DOMAIN "Name" varchar(50) NULL;
CREATE DOMAIN "Flag" boolean NOT NULL;
CREATE DOMAIN year integer CHECK (VALUE >= 1901 AND VALUE <= 2155);
CREATE DOMAIN "bıg" bigint;
CREATE TYPE grade AS ENUM ('A', 'B-1', 'C+');

-- Names that have lost their capitals, and keys that are handed down from table to table.
CREATE TABLE people.party (
  partyid serial CONSTRAINT "PK_Party_PartyID" PRIMARY KEY,
  rowguid uuid NOT NULL DEFAULT uuid_generate_v1(),
  modifieddate timestamp NOT NULL DEFAULT now()
);
CREATE TABLE people.person (
  partyid int CONSTRAINT "PK_Person_PartyID" PRIMARY KEY CONSTRAINT "FK_Person_Party_PartyID" REFERENCES people.party,
  persontype char(2) NOT NULL CONSTRAINT "CK_Person_Type" CHECK (persontype IS NULL OR upper(persontype) IN ('SC', 'EM')),
  firstname "Name" NOT NULL,
  formal "Flag" NOT NULL DEFAULT false,
  survey xml
);
CREATE TABLE people.mechanic (
  partyid int PRIMARY KEY REFERENCES people.person,
  birthdate date NOT NULL CHECK (birthdate BETWEEN '1930-01-01' AND now() - interval '18 years'),
  node varchar DEFAULT '/',
  starts time NOT NULL,
  "group" "Name",
  "primary" "Flag" DEFAULT true
);
CREATE TABLE people.pay (
  partyid int REFERENCES people.mechanic,
  changed timestamp,
  rate numeric NOT NULL CHECK (rate BETWEEN 6.50 AND 200.00),
  PRIMARY KEY (partyid, changed)
);
CREATE TABLE trade.currency (currencycode char(3) PRIMARY KEY, name "Name" NOT NULL);
CREATE TABLE trade.rate (
  rateid serial PRIMARY KEY,
  fromcurrencycode char(3) NOT NULL REFERENCES trade.currency,
  tocurrencycode char(3) NOT NULL REFERENCES trade.currency,
  average numeric NOT NULL DEFAULT 0.00
);
CREATE TABLE trade.hireheader (
  hireid serial PRIMARY KEY,
  mechanicid int REFERENCES people.mechanic,
  currencycode char(3) REFERENCES trade.currency,
  subtotal numeric NOT NULL DEFAULT 0.00,
  status smallint NOT NULL DEFAULT 1
);
CREATE TABLE trade.offerbike (offerid int, bikeid int, PRIMARY KEY (offerid, bikeid));
CREATE TABLE trade.hiredetail (
  hireid int NOT NULL REFERENCES trade.hireheader ON DELETE CASCADE,
  hiredetailid serial,
  bikeid int NOT NULL,
  offerid int NOT NULL,
  PRIMARY KEY (hireid, hiredetailid),
  CONSTRAINT "FK_HireDetail_OfferBike_OfferIDBikeID_named_past_every_length_limit" FOREIGN KEY (offerid, bikeid)
    REFERENCES trade.offerbike
);
CREATE TABLE trade.document (node varchar DEFAULT '/' PRIMARY KEY, owner int NOT NULL REFERENCES people.mechanic, "schema" text);
CLUSTER people.party USING "PK_Party_PartyID";
COMMENT ON COLUMN people.party.partyid IS 'Primary key for all customers, vendors, and employees.';
COMMENT ON COLUMN people.person.partyid IS 'Foreign key to Party.PartyID.';
CREATE VIEW pe.p AS SELECT partyid AS id, * FROM people.person;
CREATE VIEW tr.p AS SELECT * FROM people.pay;
CREATE VIEW tr.s AS SELECT (xpath('/a/text()', survey))[1] AS a, xpath('/a', survey) AS found FROM people.person;
CREATE VIEW trade.vhiretotals AS SELECT sum(subtotal) AS "2024", avg(subtotal) AS "2025", 'x' AS kind FROM trade.hireheader;

-- As pg_dump writes it: sequences that no column owns, and keys added afterwards.
CREATE SEQUENCE bike_bike_id_seq;
CREATE SEQUENCE fee_fee_id_seq;
CREATE TABLE maker (maker_id smallint NOT NULL, name character(20) NOT NULL, code bpchar, logo bytea, discount real);
CREATE TABLE bike (
  bike_id integer DEFAULT nextval('bike_bike_id_seq'::regclass) NOT NULL,
  title text NOT NULL,
  built year,
  maker_id integer NOT NULL,
  original_maker_id smallint,
  days smallint DEFAULT 3 NOT NULL,
  price numeric(4,2) DEFAULT 4.99 NOT NULL,
  projection numeric(5,2) GENERATED ALWAYS AS (days::numeric * price) STORED,
  grade grade DEFAULT 'A'::grade,
  extras text[],
  words tsvector NOT NULL,
  listed date DEFAULT ('now'::text)::date NOT NULL,
  away tsrange DEFAULT tsrange(now()::timestamp, NULL) NOT NULL,
  serial "bıg",
  region text CHECK (region = ANY (ARRAY['North'::text, 'South'::text])),
  last_update timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE ONLY maker ADD CONSTRAINT pk_maker PRIMARY KEY (maker_id) INCLUDE (name);
ALTER TABLE ONLY bike ADD CONSTRAINT bike_pkey PRIMARY KEY (bike_id);
ALTER TABLE ONLY bike ADD FOREIGN KEY (maker_id) REFERENCES maker ON UPDATE CASCADE ON DELETE RESTRICT;
ALTER TABLE ONLY bike ADD FOREIGN KEY (original_maker_id) REFERENCES maker NOT VALID;
CREATE INDEX bike_words_idx ON bike USING gist (words);
CREATE UNIQUE INDEX idx_unq_bike ON bike (bike_id);
CREATE TRIGGER bike_words BEFORE INSERT OR UPDATE ON bike
  FOR EACH ROW EXECUTE FUNCTION tsvector_update_trigger('words', 'pg_catalog.english', 'title');

-- Partitions that have the keys that their parent lacks, and the older form with inheritance and rules.
CREATE TABLE fee (
  fee_id integer DEFAULT nextval('fee_fee_id_seq'::regclass) NOT NULL, bike_id integer NOT NULL, paid timestamptz NOT NULL
) PARTITION BY RANGE (paid);
CREATE TABLE fee_p2024 PARTITION OF fee FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
ALTER TABLE fee_p2024 ADD PRIMARY KEY (fee_id), ADD FOREIGN KEY (bike_id) REFERENCES bike;
CREATE TABLE fine (fine_id serial PRIMARY KEY, bike_id smallint NOT NULL REFERENCES bike, due timestamp NOT NULL);
CREATE TABLE fine_p2007_01 (CHECK (due >= '2007-01-01' AND due < '2007-02-01')) INHERITS (fine);
ALTER TABLE fine_p2007_01 ADD FOREIGN KEY (bike_id) REFERENCES bike;
CREATE RULE fine_insert AS ON INSERT TO fine WHERE new.due >= '2007-01-01' AND new.due < '2007-02-01'
  DO INSTEAD INSERT INTO fine_p2007_01 VALUES (DEFAULT, new.bike_id, new.due);
CREATE VIEW bike_list AS SELECT bike_id AS fid, grade, built, title AS "zip code", extras FROM bike;
CREATE MATERIALIZED VIEW fees_by_bike AS SELECT bike_id, count(*) FROM fee GROUP BY 1;

INSERT INTO people.party DEFAULT VALUES;
INSERT INTO people.person VALUES (1, 'EM', 'Ken', false, '<a>1</a>');
INSERT INTO people.mechanic (partyid, birthdate, starts) VALUES (1, '1969-01-29', '07:00');
INSERT INTO people.pay VALUES (1, '2009-01-14 10:00:00.123', 125.5), (1, '2010-01-14', 63.4615);
INSERT INTO trade.currency VALUES ('EUR', 'Euro'), ('USD', 'Dollar');
INSERT INTO trade.rate VALUES (DEFAULT, 'EUR', 'USD', 1.0967);
INSERT INTO trade.hireheader (mechanicid, currencycode, subtotal) VALUES (1, 'EUR', 20565.6206), (1, 'EUR', 9);
INSERT INTO trade.offerbike VALUES (1, 1);
INSERT INTO trade.hiredetail (hireid, bikeid, offerid) VALUES (1, 1, 1);
INSERT INTO trade.document VALUES ('/1/', 1, 'dbo');
INSERT INTO maker VALUES (1, 'Raleigh', 'RAL', '\x', 0.15);
INSERT INTO bike (title, built, maker_id, extras) VALUES ('Roadster', 2006, 1, '{Bell,"Front Basket"}');
INSERT INTO fee (bike_id, paid) VALUES (1, '2024-05-01 10:00:00.996577+00');
INSERT INTO fine (bike_id, due) VALUES (1, '2007-01-24'), (1, '2008-01-01');
REFRESH MATERIALIZED VIEW fees_by_bike;
