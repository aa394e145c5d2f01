-- Every kind of object that MySQL and MariaDB have. What only one has stands in a comment that the other skips.
SET sql_mode = 'STRICT_TRANS_TABLES,NO_ENGINE_SUBSTITUTION';
CREATE TABLE harbour (
  id int unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY,
  code char(5) CHARACTER SET ascii COLLATE ascii_bin NOT NULL,
  name varchar(200) NOT NULL COMMENT 'As the chart spells it',
  local_name varchar(80) CHARACTER SET latin1 DEFAULT NULL,
  size enum('small','large','medium') NOT NULL DEFAULT 'small',
  services set('fuel','water','crane') NOT NULL DEFAULT 'fuel,water',
  notes text,
  position point NOT NULL /*!80003 SRID 0 */,
  depth decimal(5,2) NOT NULL DEFAULT 0,
  depth_feet decimal(7,2) GENERATED ALWAYS AS (depth * 3.28) VIRTUAL,
  name_length int GENERATED ALWAYS AS (char_length(name)) STORED,
  opened date NOT NULL DEFAULT '0000-00-00',
  surveyed timestamp NOT NULL DEFAULT '0000-00-00 00:00:00',
  created datetime NOT NULL DEFAULT CURRENT_TIMESTAMP,
  changed timestamp(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),
  rating tinyint(2) DEFAULT NULL,
  serial_no int(6) unsigned zerofill DEFAULT NULL,
  flags bit(3) NOT NULL DEFAULT b'101',
  remark int DEFAULT NULL /*!80023 INVISIBLE */ /*M!100303 INVISIBLE */,
  facts json,
  UNIQUE KEY harbour_code (code) USING BTREE,
  UNIQUE KEY harbour_name (name(40)),
  KEY harbour_depth (depth DESC, name(10)) COMMENT 'Deepest first',
  KEY harbour_rating (rating) /*!80000 INVISIBLE */ /*M!100600 IGNORED */,
  KEY harbour_feet (depth_feet),
  FULLTEXT KEY harbour_words (name, notes),
  SPATIAL KEY harbour_position (position),
  CONSTRAINT harbour_depth_known CHECK (depth >= 0)
) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin ROW_FORMAT = DYNAMIC STATS_PERSISTENT = 1 COMMENT = 'Where ferries call';
/*!80013 ALTER TABLE harbour ADD KEY harbour_lower ((lower(name)), id), ADD KEY harbour_tags ((cast(facts->'$.tags' AS char(20) ARRAY))),
  ADD CONSTRAINT harbour_rated CHECK (rating < 6) NOT ENFORCED, ADD half int AS (rating DIV 2) NOT NULL */;
/*!80013 ALTER TABLE harbour ADD FULLTEXT KEY harbour_grams (notes) WITH PARSER ngram */;

CREATE TABLE ferry (
  code varchar(10) NOT NULL PRIMARY KEY,
  seq int NOT NULL AUTO_INCREMENT,
  home_id int unsigned NOT NULL,
  seats smallint NOT NULL CHECK (seats > 0),
  KEY ferry_seq (seq),
  FOREIGN KEY (home_id) REFERENCES harbour (id) ON DELETE RESTRICT ON UPDATE CASCADE
) DEFAULT CHARSET = latin1;

CREATE TABLE call_at (
  ferry_code varchar(10) CHARACTER SET latin1 NOT NULL,
  harbour_id int unsigned NOT NULL,
  UNIQUE KEY call_once (ferry_code, harbour_id),
  CONSTRAINT call_ferry FOREIGN KEY (ferry_code) REFERENCES ferry (code) ON DELETE NO ACTION,
  CONSTRAINT call_harbour FOREIGN KEY (harbour_id) REFERENCES harbour (id) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb3;

CREATE TABLE crossing (
  id bigint NOT NULL AUTO_INCREMENT,
  day date NOT NULL,
  passengers int NOT NULL DEFAULT 0,
  PRIMARY KEY (id, day)
) PARTITION BY RANGE (year(day)) (PARTITION old VALUES LESS THAN (2020), PARTITION recent VALUES LESS THAN MAXVALUE);

CREATE TABLE queue (id int NOT NULL, label varchar(20), PRIMARY KEY (id) USING BTREE, KEY queue_label (label) USING HASH) ENGINE = MEMORY MAX_ROWS = 100;
CREATE TABLE logbook (entry text NOT NULL, day date NOT NULL, PRIMARY KEY (entry(30), day)) ENGINE = MyISAM;
CREATE TABLE tally (name varchar(20) NOT NULL PRIMARY KEY, total int NOT NULL) PARTITION BY KEY () PARTITIONS 2;

/*M!100300 CREATE SEQUENCE ticket_number START WITH 100 INCREMENT BY 5 */;
/*M!100300 CREATE TABLE ticket (id bigint NOT NULL DEFAULT nextval(ticket_number) PRIMARY KEY, price int) WITH SYSTEM VERSIONING */;

DELIMITER //
CREATE FUNCTION in_feet(metres decimal(5,2)) RETURNS decimal(7,2) DETERMINISTIC COMMENT 'Rounded' RETURN metres * 3.28//
CREATE PROCEDURE count_up(IN counter varchar(20))
  MODIFIES SQL DATA SQL SECURITY INVOKER
BEGIN
  INSERT INTO tally VALUES (counter, 1) ON DUPLICATE KEY UPDATE total = total + 1;
END//
CREATE TRIGGER ferry_second BEFORE INSERT ON ferry FOR EACH ROW SET NEW.seats = NEW.seats * 2//
CREATE TRIGGER ferry_last BEFORE INSERT ON ferry FOR EACH ROW BEGIN
  IF NEW.seats > 1000 THEN SET NEW.seats = 1000; END IF;
  CALL count_up('ferries; all');
END//
CREATE TRIGGER ferry_zeroth BEFORE INSERT ON ferry FOR EACH ROW PRECEDES ferry_second SET NEW.seats = NEW.seats + 1//
SET @usual = @@sql_mode, sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT'//
CREATE FUNCTION "label_of"(wanted int) RETURNS varchar(300) READS SQL DATA RETURN (SELECT "code" || ' ' || "name" FROM "harbour" WHERE "id" = wanted)//
SET sql_mode = @usual//
CREATE EVENT nightly_count ON SCHEDULE EVERY 1 DAY STARTS '2036-01-01 03:00:00' DISABLE COMMENT 'Off season' DO CALL count_up('nights')//
DELIMITER ;

CREATE VIEW deep_harbour AS SELECT id, name, in_feet(depth) AS feet FROM harbour WHERE depth > 10 AND name <> 'It''s \\ closed';
CREATE ALGORITHM = MERGE SQL SECURITY INVOKER VIEW big_ferry (ferry, places) AS SELECT f.code, f.seats FROM ferry f WHERE f.seats > 100 WITH CHECK OPTION;
CREATE VIEW a_deep_count AS SELECT count(*) AS harbours FROM deep_harbour;
