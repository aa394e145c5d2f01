-- A cycle hire firm, in the conventions of long-lived MySQL databases and of those ported to it.

SET sql_mode = 'TRADITIONAL', foreign_key_checks = 0;

-- Small unsigned keys, and two tables that each require the other.
CREATE TABLE maker (
  maker_id TINYINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  name CHAR(20) NOT NULL,
  last_update TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP
) DEFAULT CHARSET = utf8;
CREATE TABLE bike (
  bike_id SMALLINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  title VARCHAR(255) NOT NULL,
  description TEXT DEFAULT NULL,
  built YEAR DEFAULT NULL,
  maker_id TINYINT UNSIGNED NOT NULL,
  original_maker_id TINYINT UNSIGNED DEFAULT NULL,
  price DECIMAL(4,2) NOT NULL DEFAULT 4.99,
  grade ENUM('A', 'B-1', 'C+') DEFAULT 'A',
  extras SET('Bell', 'Front Basket') DEFAULT NULL,
  KEY idx_title (title),
  KEY idx_fk_maker_id (maker_id),
  CONSTRAINT fk_bike_maker FOREIGN KEY (maker_id) REFERENCES maker (maker_id) ON DELETE RESTRICT ON UPDATE CASCADE,
  CONSTRAINT fk_bike_maker_original FOREIGN KEY (original_maker_id) REFERENCES maker (maker_id) ON UPDATE CASCADE
) DEFAULT CHARSET = utf8;
CREATE TABLE bike_text (
  bike_id SMALLINT NOT NULL PRIMARY KEY, title VARCHAR(255) NOT NULL, description TEXT, FULLTEXT KEY idx_words (title, description)
) ENGINE = MyISAM DEFAULT CHARSET = utf8;
CREATE TRIGGER ins_bike AFTER INSERT ON bike FOR EACH ROW INSERT INTO bike_text VALUES (new.bike_id, new.title, new.description);
CREATE TABLE staff (
  staff_id MEDIUMINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  depot_id TINYINT UNSIGNED NOT NULL,
  picture BLOB DEFAULT NULL,
  active BOOLEAN NOT NULL DEFAULT TRUE,
  password VARCHAR(40) BINARY DEFAULT NULL,
  CONSTRAINT fk_staff_depot FOREIGN KEY (depot_id) REFERENCES depot (depot_id)
) DEFAULT CHARSET = utf8mb4;
CREATE TABLE depot (
  depot_id TINYINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
  manager_staff_id MEDIUMINT UNSIGNED NOT NULL,
  location GEOMETRY NOT NULL,
  SPATIAL KEY idx_location (location),
  UNIQUE KEY idx_unique_manager (manager_staff_id),
  CONSTRAINT fk_depot_staff FOREIGN KEY (manager_staff_id) REFERENCES staff (staff_id)
) DEFAULT CHARSET = utf8mb4;
CREATE SQL SECURITY INVOKER VIEW bike_list AS
  SELECT b.bike_id AS FID, b.grade, b.price, b.built, m.name AS `zip code`, IF(b.price, _utf8'paid', _utf8'') AS notes,
    GROUP_CONCAT(CONCAT(m.name, _utf8' ') SEPARATOR ', ') AS makers, SUM(b.price) AS total, NULL AS nothing, '' AS blank
  FROM bike b JOIN maker m USING (maker_id) GROUP BY b.bike_id, b.grade, b.price, b.built, m.name;

-- Natural keys, dates in keys, and a date that stands for "still".
CREATE TABLE riders (rider_no INT NOT NULL PRIMARY KEY, gender ENUM ('M', 'F') NOT NULL);
CREATE TABLE clubs (club_no CHAR(4) NOT NULL PRIMARY KEY, club_name VARCHAR(40) NOT NULL, UNIQUE KEY (club_name));
CREATE TABLE club_rider (
  rider_no INT NOT NULL, club_no CHAR(4) NOT NULL, to_date DATE NOT NULL,
  FOREIGN KEY (rider_no) REFERENCES riders (rider_no) ON DELETE CASCADE,
  FOREIGN KEY (club_no) REFERENCES clubs (club_no) ON DELETE CASCADE,
  PRIMARY KEY (rider_no, club_no)
);
CREATE TABLE ranks (
  rider_no INT NOT NULL, title VARCHAR(50) NOT NULL, from_date DATE NOT NULL,
  FOREIGN KEY (rider_no) REFERENCES riders (rider_no) ON DELETE CASCADE,
  PRIMARY KEY (rider_no, title, from_date)
);

-- Capitals, padded text, and defaults on keys.
CREATE TABLE country (
  Code char(3) NOT NULL DEFAULT '' PRIMARY KEY,
  Continent enum('Asia', 'North America') NOT NULL DEFAULT 'Asia',
  SurfaceArea float(10,2) NOT NULL DEFAULT '0.00',
  GNPOld decimal(10,2) DEFAULT NULL,
  Population int(11) NOT NULL DEFAULT '0',
  Code2 char(2) NOT NULL DEFAULT ''
) DEFAULT CHARSET = latin1;
CREATE TABLE town (
  ID int(11) NOT NULL AUTO_INCREMENT PRIMARY KEY,
  CountryCode char(3) NOT NULL DEFAULT '',
  Info json DEFAULT NULL,
  KEY CountryCode (CountryCode),
  CONSTRAINT town_ibfk_1 FOREIGN KEY (CountryCode) REFERENCES country (Code)
) AUTO_INCREMENT = 4080 DEFAULT CHARSET = latin1;
CREATE TABLE countrysign (
  CountryCode char(3) NOT NULL DEFAULT '', Sign char(30) NOT NULL DEFAULT '', IsOfficial enum('T', 'F') NOT NULL DEFAULT 'F',
  PRIMARY KEY (CountryCode, Sign), KEY CountryCode (CountryCode),
  CONSTRAINT countrySign_ibfk_1 FOREIGN KEY (CountryCode) REFERENCES country (Code)
) DEFAULT CHARSET = latin1;
CREATE TABLE partlines (partLine varchar(50) PRIMARY KEY, text varchar(4000), image mediumblob) DEFAULT CHARSET = latin1;
CREATE TABLE parts (
  partCode varchar(15) PRIMARY KEY, partLine varchar(50) NOT NULL, MSRP double NOT NULL, `2B` smallint(6),
  FOREIGN KEY (partLine) REFERENCES partlines (partLine)
) DEFAULT CHARSET = latin1;

-- Converted from a desktop database: indexes twice over, and money as doubles and bits.
CREATE TABLE strings (string_id INT(11) NOT NULL AUTO_INCREMENT PRIMARY KEY, string_data VARCHAR(255) NULL DEFAULT NULL);
CREATE TABLE hires_status (id TINYINT(4) NOT NULL PRIMARY KEY, status_name VARCHAR(50) NOT NULL);
CREATE TABLE `Hire Details` (
  id INT(11) NOT NULL AUTO_INCREMENT PRIMARY KEY,
  status_id TINYINT(4) NULL DEFAULT '0',
  created_by INT(11) NULL,
  quantity DECIMAL(18,4) NOT NULL DEFAULT '0.0000',
  discount DOUBLE(8,0) NOT NULL DEFAULT '0',
  units SMALLINT(2) DEFAULT 0,
  ended BIT NOT NULL DEFAULT 0,
  rowguid VARBINARY(16),
  `default` LONGTEXT,
  created DATETIME NULL DEFAULT NULL,
  INDEX id (id ASC), INDEX id_2 (id ASC), INDEX status_id (status_id), INDEX status_id_2 (status_id),
  CONSTRAINT fk_status FOREIGN KEY (status_id) REFERENCES hires_status (id) ON DELETE NO ACTION ON UPDATE NO ACTION,
  CONSTRAINT fk_by FOREIGN KEY (created_by) REFERENCES riders (rider_no)
);
CREATE TABLE hire_lines (hire_id INT NOT NULL, line_id INT NOT NULL AUTO_INCREMENT, PRIMARY KEY (line_id, hire_id));
CREATE TABLE tickets (code CHAR(4) PRIMARY KEY, turn INT NOT NULL AUTO_INCREMENT UNIQUE);
CREATE TABLE visits (turn INT NOT NULL AUTO_INCREMENT, note TINYTEXT, KEY (turn));

INSERT INTO maker (name) VALUES ('Raleigh');
INSERT INTO bike (title, built, maker_id, extras) VALUES ('Roadster', 2006, 1, 'Bell,Front Basket');
INSERT INTO staff VALUES (1, 1, x'89504e47', 1, 'secret');
INSERT INTO depot VALUES (1, 1, point(1, 2));
INSERT INTO riders VALUES (10001, 'M');
INSERT INTO clubs VALUES ('d001', 'Tourers');
INSERT INTO club_rider VALUES (10001, 'd001', '9999-01-01');
INSERT INTO ranks VALUES (10001, 'Captain', '1986-06-26');
INSERT INTO country VALUES ('CIV', 'Asia', 17075400.00, NULL, 14786000, 'CI');
INSERT INTO town VALUES (1, 'CIV', '{"Population": 1780000}');
INSERT INTO countrysign VALUES ('CIV', 'Stop', 'T');
INSERT INTO partlines VALUES ('Bells', 'Loud.', NULL);
INSERT INTO parts VALUES ('S10_1678', 'Bells', 95.7, 2);
INSERT INTO hires_status VALUES (0, 'New');
INSERT INTO `Hire Details` (created_by, rowguid, created) VALUES (10001, x'00ff', '2006-01-15 00:00:00');
INSERT INTO hire_lines (hire_id) VALUES (1);
INSERT INTO tickets (code) VALUES ('a');
INSERT INTO visits (note) VALUES ('a');
