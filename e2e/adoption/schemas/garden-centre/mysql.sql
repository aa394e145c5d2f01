-- A garden centre's database, grown by many hands.

SET NAMES utf8mb4;
SET sql_mode = '';
/*!80400 SET restrict_fk_on_non_standard_key = OFF */;

CREATE TABLE `Plant Families` (
  `Family ID` smallint unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `Latin Name` varchar(40) COLLATE utf8_bin NOT NULL UNIQUE,
  parent_id smallint unsigned,
  FOREIGN KEY (parent_id) REFERENCES `Plant Families` (`Family ID`)
) DEFAULT CHARSET = utf8 COMMENT 'Two\nlines */ with `${1}` and \\ ''quotes''';
CREATE TABLE plants (
  id int unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY,
  family_id smallint unsigned NOT NULL,
  `order` tinyint unsigned NOT NULL DEFAULT 3,
  save tinyint(1) NOT NULL DEFAULT 0 COMMENT '</title><script>"&',
  changes varchar(60) DEFAULT 'it''s `new` ${1} \\',
  constructor text,
  __proto__ mediumtext,
  `2nd name` varchar(30) CHARACTER SET latin1,
  `%` float(5,2),
  price decimal(6,2) NOT NULL DEFAULT 4.5,
  price_with_tax decimal(8,2) AS (price * 1.2) VIRTUAL,
  photo blob,
  care json,
  added timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  light enum('sun', 'half shade', 'it''s dark') DEFAULT 'sun',
  seasons set('spring', 'summer'),
  CONSTRAINT `order is small` CHECK (`order` < 10 OR changes IN ('big', 'huge')),
  KEY plants_cheap (price DESC, `order`),
  KEY plants_lower_name (`2nd name`(5)),
  KEY by_parent (family_id),
  FULLTEXT KEY plants_words (constructor),
  CONSTRAINT plants_family FOREIGN KEY (family_id) REFERENCES `Plant Families` (`Family ID`) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4;
CREATE TRIGGER plants_touch BEFORE UPDATE ON plants FOR EACH ROW
  SET new.changes = IF(new.price = old.price, new.changes, 'repriced');

-- A cycle, and two foreign keys to one table.
CREATE TABLE shop (shop_id int PRIMARY KEY, manager_id int, code char(3) NOT NULL DEFAULT '' UNIQUE) DEFAULT CHARSET = latin1;
CREATE TABLE gardener (
  gardener_id int AUTO_INCREMENT PRIMARY KEY,
  shop_id int NOT NULL,
  former_shop_id int,
  mentor int,
  KEY by_parent (shop_id),
  FOREIGN KEY (shop_id) REFERENCES shop (shop_id) ON UPDATE CASCADE,
  FOREIGN KEY (former_shop_id) REFERENCES shop (shop_id) ON DELETE SET NULL,
  FOREIGN KEY (mentor) REFERENCES gardener (gardener_id)
);
ALTER TABLE shop ADD FOREIGN KEY (manager_id) REFERENCES gardener (gardener_id);
CREATE TABLE gardener_badge (gardener_id int PRIMARY KEY, text text, FOREIGN KEY (gardener_id) REFERENCES gardener (gardener_id));
CREATE TABLE shop_plant (
  plant_id int unsigned,
  shop_id int,
  since datetime DEFAULT CURRENT_TIMESTAMP,
  PRIMARY KEY (plant_id, shop_id),
  FOREIGN KEY (plant_id) REFERENCES plants (id),
  FOREIGN KEY (shop_id) REFERENCES shop (shop_id)
);
CREATE TABLE companion (
  plant_id int unsigned,
  friend_id int unsigned,
  PRIMARY KEY (plant_id, friend_id),
  FOREIGN KEY (plant_id) REFERENCES plants (id),
  FOREIGN KEY (friend_id) REFERENCES plants (id)
);
CREATE TABLE delivery (
  id int AUTO_INCREMENT PRIMARY KEY,
  shop_code char(3) CHARACTER SET latin1 NOT NULL,
  plant_id int unsigned NOT NULL,
  shop_id int NOT NULL,
  any_friend int unsigned,
  FOREIGN KEY (shop_code) REFERENCES shop (code),
  FOREIGN KEY (plant_id, shop_id) REFERENCES shop_plant (plant_id, shop_id),
  CONSTRAINT not_to_a_key FOREIGN KEY (any_friend) REFERENCES companion (friend_id)
);
CREATE TABLE `顧客` (`番号` int PRIMARY KEY, `名前` text, `Größe` int(5) unsigned zerofill, `цена за шт.` double) DEFAULT CHARSET = utf8mb4;
CREATE TABLE model (id varchar(10) PRIMARY KEY, `a"b` text, `x */ y` text, first_name text, firstName text, `line
break` text) ENGINE = MyISAM;

CREATE TABLE readings (
  id bigint unsigned PRIMARY KEY, year year, place point, shape geometry, bit bit(1) DEFAULT b'1', bits bit(10),
  never date NOT NULL DEFAULT '0000-00-00', not_yet datetime DEFAULT '0000-00-00 00:00:00', span time, level tinyint(1),
  hash binary(4), fine datetime(6), medium mediumint
);
CREATE TABLE sale (
  sale_id int AUTO_INCREMENT, sold_on date NOT NULL, plant_id int, PRIMARY KEY (sale_id, sold_on)
) PARTITION BY RANGE (year(sold_on)) (PARTITION old VALUES LESS THAN (2025), PARTITION recent VALUES LESS THAN MAXVALUE);
CREATE TABLE watering_log (plant_id int unsigned, litres float, FOREIGN KEY (plant_id) REFERENCES plants (id));
CREATE VIEW `Plants by Family` AS
  SELECT f.`Latin Name`, count(*) AS plants, sum(p.price) AS worth, concat('x', f.`Family ID`)
  FROM plants p JOIN `Plant Families` f ON f.`Family ID` = p.family_id GROUP BY f.`Family ID`;

INSERT INTO `Plant Families` VALUES (1, 'Rosaceae', NULL), (2, 'Rosoideae', 1);
INSERT INTO plants (id, family_id, constructor, __proto__, photo, care, seasons) VALUES
  (1, 2, 'c', 'p', x'ff00fe', '{"sun":true}', 'spring,summer'), (2, 1, NULL, NULL, NULL, NULL, NULL);
INSERT INTO shop VALUES (1, NULL, 'NTH'), (2, NULL, 'STH');
INSERT INTO gardener VALUES (1, 1, 2, NULL), (2, 1, NULL, 1);
UPDATE shop SET manager_id = 1;
INSERT INTO gardener_badge VALUES (1, 'Green thumb');
INSERT INTO shop_plant (plant_id, shop_id) VALUES (1, 1), (2, 1);
INSERT INTO companion VALUES (1, 2);
INSERT INTO delivery VALUES (1, 'NTH', 1, 1, 2);
INSERT INTO `顧客` VALUES (1, '花子', 170, 2.5);
INSERT INTO model VALUES ('m', 'a', 'b', 'c', 'd', 'e');
INSERT INTO readings VALUES (
  18446744073709551615, 2024, point(1, 2), point(3, 4), 1, 513, DEFAULT, DEFAULT, '100:30:00', 7, x'ff000102',
  '2024-03-01 10:00:00.123456', -5
);
INSERT INTO sale (sold_on, plant_id) VALUES ('2024-05-01', 1);
INSERT INTO watering_log VALUES (1, 0.5), (1, 0.5);
