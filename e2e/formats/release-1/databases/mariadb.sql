SET foreign_key_checks = 0, sql_mode = '';
CREATE TABLE `label` (
  `code` varchar(20) NOT NULL,
  PRIMARY KEY (`code`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `label` VALUES
('small'),
('steel');
CREATE TABLE `maker` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `created_at` datetime(3) NOT NULL DEFAULT utc_timestamp(3),
  `name` varchar(60) NOT NULL,
  `site` varchar(200) DEFAULT NULL,
  `parent_id` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `maker_name_key_6433d9b2` (`name`),
  KEY `maker_parent_id_idx_487884e1` (`parent_id`),
  CONSTRAINT `maker_parent_id_fkey_487884e1` FOREIGN KEY (`parent_id`) REFERENCES `maker` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `maker` VALUES
(1,'2026-12-23 20:02:55.050','Acme','https://acme.example/',NULL),
(2,'2026-12-23 20:02:55.052','Acme Nørd',NULL,1);
CREATE TABLE `part` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `created_at` datetime(3) NOT NULL DEFAULT utc_timestamp(3),
  `name` varchar(60) NOT NULL,
  `price` decimal(10,2) NOT NULL,
  `stock` int(11) NOT NULL DEFAULT 0,
  `double_stock` int(11) GENERATED ALWAYS AS (`stock` * 2) STORED,
  `state` varchar(255) NOT NULL,
  `version` int(11) NOT NULL,
  `deleted_at` datetime(3) DEFAULT NULL,
  `maker_id` bigint(20) NOT NULL,
  `shipped_at` datetime(3) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `part_maker_id_name_key_95681b2d` (`maker_id`,`name`),
  KEY `part_state_price_idx_0b6951f4` (`state`,`price` DESC),
  CONSTRAINT `part_maker_id_fkey_c2f5b604` FOREIGN KEY (`maker_id`) REFERENCES `maker` (`id`) ON DELETE CASCADE,
  CONSTRAINT `priced` CHECK (`price` >= 0)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `part` VALUES
(1,'2026-12-23 20:02:55.064','Anvil',120.50,2,4,'new',1,NULL,1,'2026-01-03 13:05:09.120'),
(2,'2026-12-23 20:02:55.064','Bolt',0.10,900,1800,'new',1,NULL,1,'2026-01-01 13:05:09.120'),
(3,'2026-12-23 20:02:55.065','Cog',3.25,0,0,'used',1,NULL,2,'2026-01-02 13:05:09.120'),
(4,'2026-12-23 20:02:55.065','Dowel',0.10,40,80,'new',1,NULL,2,NULL),
(5,'2026-12-23 20:02:55.065','Eyelet',0.05,7,14,'new',1,'2026-01-09 13:05:09.120',2,NULL);
CREATE TABLE `part_labels` (
  `part_id` bigint(20) NOT NULL,
  `label_id` varchar(20) NOT NULL,
  PRIMARY KEY (`part_id`,`label_id`),
  KEY `part_labels_label_id_idx_8727c368` (`label_id`),
  CONSTRAINT `part_labels_label_id_fkey_8727c368` FOREIGN KEY (`label_id`) REFERENCES `label` (`code`) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT `part_labels_part_id_fkey_18a4b6f3` FOREIGN KEY (`part_id`) REFERENCES `part` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `part_labels` VALUES
(1,'steel'),
(2,'small'),
(2,'steel'),
(4,'small');
CREATE TABLE `rerio_migrations` (
  `id` varchar(150) NOT NULL,
  `format` int(11) NOT NULL,
  `position` int(11) NOT NULL,
  `checksum` varchar(128) NOT NULL,
  `applied_at` datetime(3) NOT NULL DEFAULT utc_timestamp(3),
  `progress` varchar(1000) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `rerio_migrations` VALUES
('20261223200216_initial',1,1,'e5cdd9fe7342155cab3697ec335cccbbe653e196f8f411e84856948093cb173a','2026-12-23 20:02:50.720',NULL),
('20261223200223_shipping',1,2,'9c9204bf7ec83cfe9eef94c833af0c72554a6ad25778ec6e867cde260e8a8d5e','2026-12-23 20:02:50.739',NULL);
CREATE TABLE `sample` (
  `batch` smallint(6) NOT NULL,
  `uuid` char(36) NOT NULL,
  `tiny` tinyint(4) NOT NULL,
  `big` bigint(20) NOT NULL,
  `ratio` double NOT NULL,
  `wide` decimal(30,10) NOT NULL,
  `flag` tinyint(1) NOT NULL,
  `note` longtext NOT NULL,
  `day` date NOT NULL,
  `time` time(6) NOT NULL,
  `instant` datetime(3) NOT NULL,
  `data` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`data`)),
  `bytes` longblob NOT NULL,
  `words` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`words`)),
  `numbers` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL CHECK (json_valid(`numbers`)),
  PRIMARY KEY (`batch`,`uuid`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `sample` VALUES
(-3,'0b9e2f0c-5d1a-4c57-9a43-7e1d2c3b4a59',-128,9007199254740993,0.1,12345678901234567890.0123456789,1,'It\'s 日本語, and 😀','2024-02-29','23:59:58.123456','2026-01-31 13:05:09.120','{\"a\":[1,null,{\"b\":\"é\"}]}',0x0001FF,'[\"a,b\",\"\\\"c\\\"\",\"\"]','[1,-2]');
