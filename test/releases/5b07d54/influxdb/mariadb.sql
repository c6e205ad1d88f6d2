/*M!999999\- enable the sandbox mode */ 

/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;
DROP TABLE IF EXISTS `margay_api_token`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_api_token` (
  `id` varchar(64) NOT NULL,
  `sha256` varchar(64) NOT NULL,
  `user_name` varchar(255) NOT NULL,
  `roles` longtext NOT NULL,
  `project_id` varchar(255) DEFAULT NULL,
  `created_at` bigint(20) NOT NULL,
  `expires_at` bigint(20) DEFAULT NULL,
  `revoked_at` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `sha256` (`sha256`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_api_token` WRITE;
/*!40000 ALTER TABLE `margay_api_token` DISABLE KEYS */;
INSERT INTO `margay_api_token` VALUES
('18f0d7f0d719','0d0b75327a843d742954f7b429a9663ba8a8ecc34f65c867e5f5efae28c99387','admin','[\"admin\",\"member\",\"reader\"]','alpha',1798010367,NULL,NULL),
('a086165ba26e','83c3af99e2b221dee1e2c16ddabe6cb8ae9a7edcb99f620c69ab8170a101a336','reader','[\"reader\"]','béta',1798010369,32472144000,NULL),
('ad2ded69fff3','14951044023288f2325caadb3937f1c62be0c3ff474de2c351fde984561b569f','revoked','[\"admin\",\"member\",\"reader\"]',NULL,1798010372,NULL,1798010374);
/*!40000 ALTER TABLE `margay_api_token` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_collector_mapping`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_collector_mapping` (
  `service` varchar(255) NOT NULL,
  `collector` varchar(255) NOT NULL,
  PRIMARY KEY (`service`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_collector_mapping` WRITE;
/*!40000 ALTER TABLE `margay_collector_mapping` DISABLE KEYS */;
INSERT INTO `margay_collector_mapping` VALUES
('volume','file');
/*!40000 ALTER TABLE `margay_collector_mapping` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_collector_state`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_collector_state` (
  `name` varchar(255) NOT NULL,
  `enabled` bigint(20) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_collector_state` WRITE;
/*!40000 ALTER TABLE `margay_collector_state` DISABLE KEYS */;
/*!40000 ALTER TABLE `margay_collector_state` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_counter`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_counter` (
  `name` varchar(255) NOT NULL,
  `value` bigint(20) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_counter` WRITE;
/*!40000 ALTER TABLE `margay_counter` DISABLE KEYS */;
INSERT INTO `margay_counter` VALUES
('first_month',1796083200),
('rule_revision',9),
('scope_key_since:project_id',0),
('scopes_searched_until',1798010387),
('tally:errors:storage influxdb',1),
('tally:points:rated',18),
('tally:points:unpriced',3),
('task_requests',2);
/*!40000 ALTER TABLE `margay_counter` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_hashmap_catalog`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_hashmap_catalog` (
  `seq` bigint(20) NOT NULL AUTO_INCREMENT,
  `id` varchar(64) NOT NULL,
  `kind` varchar(64) NOT NULL,
  `parent_id` varchar(64) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`seq`),
  UNIQUE KEY `id` (`id`),
  UNIQUE KEY `kind` (`kind`,`parent_id`,`name`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_hashmap_catalog` WRITE;
/*!40000 ALTER TABLE `margay_hashmap_catalog` DISABLE KEYS */;
INSERT INTO `margay_hashmap_catalog` VALUES
(1,'9b6e3065-54b4-4edc-8c28-717dbf272516','service','','instance'),
(2,'b914eb5e-09cd-4f2f-aa66-73c527c81ac1','field','9b6e3065-54b4-4edc-8c28-717dbf272516','flavor'),
(3,'3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','group','','compute'),
(4,'ff31177e-c482-40e4-ba73-821bc35ff372','service','','volume');
/*!40000 ALTER TABLE `margay_hashmap_catalog` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_hashmap_rules`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_hashmap_rules` (
  `seq` bigint(20) NOT NULL AUTO_INCREMENT,
  `valid_from` bigint(20) NOT NULL,
  `valid_until` bigint(20) NOT NULL,
  `id` varchar(64) NOT NULL,
  `start` bigint(20) DEFAULT NULL,
  `end` bigint(20) DEFAULT NULL,
  `description` longtext DEFAULT NULL,
  `created_at` bigint(20) NOT NULL,
  `created_by` longtext NOT NULL,
  `updated_by` longtext DEFAULT NULL,
  `deleted` bigint(20) DEFAULT NULL,
  `deleted_by` longtext DEFAULT NULL,
  `kind` varchar(64) NOT NULL,
  `name` varchar(255) NOT NULL,
  `slot` varchar(64) NOT NULL,
  `service_id` varchar(64) NOT NULL,
  `service` varchar(255) NOT NULL,
  `field_id` varchar(64) DEFAULT NULL,
  `field` varchar(255) DEFAULT NULL,
  `group_id` varchar(64) DEFAULT NULL,
  `group` varchar(255) DEFAULT NULL,
  `tenant_id` varchar(255) DEFAULT NULL,
  `value` varchar(255) DEFAULT NULL,
  `level` varchar(64) DEFAULT NULL,
  `type` varchar(64) NOT NULL,
  `cost` varchar(64) NOT NULL,
  `per` varchar(64) DEFAULT NULL,
  PRIMARY KEY (`seq`),
  KEY `id` (`id`),
  KEY `slot` (`slot`),
  KEY `name` (`name`),
  KEY `service_id` (`service_id`),
  KEY `field_id` (`field_id`),
  KEY `group_id` (`group_id`)
) ENGINE=InnoDB AUTO_INCREMENT=14 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_hashmap_rules` WRITE;
/*!40000 ALTER TABLE `margay_hashmap_rules` DISABLE KEYS */;
INSERT INTO `margay_hashmap_rules` VALUES
(1,9,9007199254740991,'4ca19027-4b91-4c02-8a20-160f474d8a7a',1709510400,1709514000,NULL,1798010379,'operator','operator',NULL,NULL,'mapping','e17dd0becd464b50b95fcae894040b23','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'small',NULL,'flat','0.02',NULL),
(2,9,9007199254740991,'3b4c1762-1b1d-499d-8a15-8d3320ed66a6',1709510400,1709514000,NULL,1798010379,'operator','operator',NULL,NULL,'mapping','73452e37e62f4deebefc490a854610b5','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'large',NULL,'flat','0.08',NULL),
(3,1,9007199254740991,'dc218aaa-ebff-4812-a424-77bef451c7d2',1709510400,NULL,NULL,1798010379,'operator',NULL,NULL,NULL,'mapping','a0e8df8af8c54c7b95ee2a7da653416f','186ad9d41bcdce3a40bfaeb45e5b240dec4c2e14c8e3187f9778a2de64b6c351','9b6e3065-54b4-4edc-8c28-717dbf272516','instance',NULL,NULL,'3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute','béta',NULL,NULL,'rate','0.5',NULL),
(4,9,9007199254740991,'c44c1f23-12fd-46b1-887e-a6aec3cfe202',1709510400,1709514000,NULL,1798010379,'operator','operator',NULL,NULL,'mapping','2f454dcd114b4bb9b6326b3d45252f2d','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','ff31177e-c482-40e4-ba73-821bc35ff372','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.001',NULL),
(5,1,9007199254740991,'64dea7d6-ec01-448d-8420-5d5f30d135f3',1709510400,NULL,NULL,1798010379,'operator',NULL,NULL,NULL,'threshold','0ebfef3caf5746d88bac0fc334ba20ff','a1d495503b70e7a4f15d39d9eadf5d58a904a572a142c59de4fad07931a92041','ff31177e-c482-40e4-ba73-821bc35ff372','volume',NULL,NULL,NULL,NULL,NULL,NULL,'100','rate','0.9',NULL),
(6,6,9007199254740991,'eea26b24-bf6d-441e-9c38-3811fb82f401',1709510400,NULL,NULL,1798010379,'admin',NULL,1798010379,'admin','mapping','b5fb4566c4424157a5fdde2b0a1fcfbd','ba988ba256de60d8ef35c377cecf0710201a04998feec75339b1bdcc49d885d8','9b6e3065-54b4-4edc-8c28-717dbf272516','instance',NULL,NULL,NULL,NULL,'alpha','',NULL,'flat','9',NULL),
(7,5,6,'eea26b24-bf6d-441e-9c38-3811fb82f401',1709510400,NULL,NULL,1798010379,'admin',NULL,NULL,NULL,'mapping','b5fb4566c4424157a5fdde2b0a1fcfbd','ba988ba256de60d8ef35c377cecf0710201a04998feec75339b1bdcc49d885d8','9b6e3065-54b4-4edc-8c28-717dbf272516','instance',NULL,NULL,NULL,NULL,'alpha','',NULL,'flat','9',NULL),
(8,1,9,'3b4c1762-1b1d-499d-8a15-8d3320ed66a6',1709510400,NULL,NULL,1798010379,'operator',NULL,NULL,NULL,'mapping','73452e37e62f4deebefc490a854610b5','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'large',NULL,'flat','0.08',NULL),
(9,1,9,'4ca19027-4b91-4c02-8a20-160f474d8a7a',1709510400,NULL,NULL,1798010379,'operator',NULL,NULL,NULL,'mapping','e17dd0becd464b50b95fcae894040b23','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'small',NULL,'flat','0.02',NULL),
(10,1,9,'c44c1f23-12fd-46b1-887e-a6aec3cfe202',1709510400,NULL,NULL,1798010379,'operator',NULL,NULL,NULL,'mapping','2f454dcd114b4bb9b6326b3d45252f2d','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','ff31177e-c482-40e4-ba73-821bc35ff372','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.001',NULL),
(11,9,9007199254740991,'7f2cbe74-a8d1-487e-95d8-ebdb995358cf',1709514000,NULL,NULL,1798010385,'operator',NULL,NULL,NULL,'mapping','317afdc14401484eb758b559c33c94a3','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'small',NULL,'flat','0.03',NULL),
(12,9,9007199254740991,'bb739ee7-5412-4489-a02c-1dd4ce64f137',1709514000,NULL,NULL,1798010385,'operator',NULL,NULL,NULL,'mapping','e7a41c186b7947ba9de01404abec06d7','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','9b6e3065-54b4-4edc-8c28-717dbf272516','instance','b914eb5e-09cd-4f2f-aa66-73c527c81ac1','flavor','3f4f5804-fe06-46c7-bc2a-fa94fd00bf79','compute',NULL,'large',NULL,'flat','0.1',NULL),
(13,9,9007199254740991,'e21df3ec-3626-4232-b28d-6c2eb011a8cf',1709514000,NULL,NULL,1798010385,'operator',NULL,NULL,NULL,'mapping','5489b1f0b59440e19aa12f5e25e2bcf5','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','ff31177e-c482-40e4-ba73-821bc35ff372','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.0007',NULL);
/*!40000 ALTER TABLE `margay_hashmap_rules` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_import`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_import` (
  `kind` varchar(64) NOT NULL,
  `id` varchar(255) NOT NULL,
  `value` varchar(64) NOT NULL,
  PRIMARY KEY (`kind`,`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_import` WRITE;
/*!40000 ALTER TABLE `margay_import` DISABLE KEYS */;
/*!40000 ALTER TABLE `margay_import` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_journal`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_journal` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `scope_id` varchar(255) NOT NULL,
  `lease_id` bigint(20) NOT NULL,
  `operation` varchar(64) NOT NULL,
  `span_begin` bigint(20) NOT NULL,
  `span_end` bigint(20) NOT NULL,
  `applied` bigint(20) NOT NULL,
  `watch_until` bigint(20) NOT NULL,
  `payload` longblob NOT NULL,
  PRIMARY KEY (`id`),
  KEY `scope_id` (`scope_id`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_journal` WRITE;
/*!40000 ALTER TABLE `margay_journal` DISABLE KEYS */;
INSERT INTO `margay_journal` VALUES
(4,'alpha',3,'append',1709521200,1709524800,0,0,0xBD51416E833010FCCB9CB7910D9800C75E7AE90F6C0B59C114376023204411E2EF15248D2AF5D253F734B3B3DA1DCD2EA8C3D099090527D8BAB6A709C582B3F3158A4DBB9AA10261B0B31B5DF02872426F0717AA77EB3FA606459C32B612463B383BA290127251A8CCAD0C753935B6BC593328140A69A2400AAEDAD9DCBDF09D77C14FCDDE8A77DE0FE1D39EA6F23167DABE31BB70B5F6FC6B29CB77ED79246251A2B0D2A250B7660EF7D36367DA5661D520383F4EC69F2CC85FDA56D35F0D576E3CFFA7E5B17A187E73AF0FAF9A60BA70F1D316343808ECC06210781427223D66F9E189D837022113428883104996461B14C9716BA5D0843EB8FB3EC98811D7243945146B4DA807D3DD7FCA8F2C17118F18A33B4C32C648CA1F614AA6B72CE7D05E3A0B925C6FB57E01),
(5,'béta',3,'append',1709521200,1709524800,0,0,0xBD52414EC33010FC4A35E72D72DCB4A53972E1C20F6C2B328DD39A2676E538A9AAAA4FE101485CB872E52B8877A0241542E28284C41E563B9A5DEF78774F287DA8754496104C599A754476C2CEBA0259CF1D74284008A6B38DF50ED98AB037C1FAE2CEB84DDC229B2D183B131A13AC69900901719228F431F7651EB7263F1A1D243289452A4112B61850574FA494E0BDA3C9C7E3CBFBEBF3C0D7DEC5ED90321BF03EF807B38EF9A5EEFEED29EA813818B3FBD184AD06EEAB29673C9538D349A2AC74E74729950E1B2371562058D744EDD606E4DAAA52F4FB0F4C4781FF2178B36FFF28B7B0CD6ECAFF6DC2DBA2B808BEB53797D12A82AE7DEB627F279881C0AE923908491F8E70F08C31B65C4211F6DE8EE98211A344914888D34C91E094D25C294219743D5E5EB264AB394F38633486E9356324C4B7158BFE917EC79DAFDADA800457BD9D3F01);
/*!40000 ALTER TABLE `margay_journal` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_lease`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_lease` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `holder` varchar(255) NOT NULL,
  `expires_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_lease` WRITE;
/*!40000 ALTER TABLE `margay_lease` DISABLE KEYS */;
/*!40000 ALTER TABLE `margay_lease` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_migration`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_migration` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `name` varchar(255) NOT NULL,
  `executed_at` varchar(64) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_migration` WRITE;
/*!40000 ALTER TABLE `margay_migration` DISABLE KEYS */;
INSERT INTO `margay_migration` VALUES
(1,'core/001-state',NULL),
(2,'core/002-api-tokens',NULL),
(3,'core/003-import',NULL),
(4,'rating-hashmap/001-catalog-and-rules',NULL),
(5,'rating-pyscripts/0001-scripts',NULL);
/*!40000 ALTER TABLE `margay_migration` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_module_state`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_module_state` (
  `name` varchar(255) NOT NULL,
  `revision` bigint(20) NOT NULL,
  `enabled` bigint(20) NOT NULL,
  `priority` bigint(20) NOT NULL,
  PRIMARY KEY (`name`,`revision`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_module_state` WRITE;
/*!40000 ALTER TABLE `margay_module_state` DISABLE KEYS */;
INSERT INTO `margay_module_state` VALUES
('hashmap',1,1,1),
('hashmap',7,1,5),
('hashmap',9,1,5),
('pyscripts',8,1,2);
/*!40000 ALTER TABLE `margay_module_state` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_pyscripts_scripts`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_pyscripts_scripts` (
  `seq` bigint(20) NOT NULL AUTO_INCREMENT,
  `valid_from` bigint(20) NOT NULL,
  `valid_until` bigint(20) NOT NULL,
  `id` varchar(64) NOT NULL,
  `start` bigint(20) DEFAULT NULL,
  `end` bigint(20) DEFAULT NULL,
  `description` longtext DEFAULT NULL,
  `created_at` bigint(20) NOT NULL,
  `created_by` longtext NOT NULL,
  `updated_by` longtext DEFAULT NULL,
  `deleted` bigint(20) DEFAULT NULL,
  `deleted_by` longtext DEFAULT NULL,
  `name` varchar(255) NOT NULL,
  `data` longtext NOT NULL,
  PRIMARY KEY (`seq`),
  KEY `id` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_pyscripts_scripts` WRITE;
/*!40000 ALTER TABLE `margay_pyscripts_scripts` DISABLE KEYS */;
INSERT INTO `margay_pyscripts_scripts` VALUES
(1,2,9007199254740991,'b3e0fbf1-61c9-4580-84d3-acdbdc6657c6',1709510400,NULL,NULL,1798010379,'admin',NULL,NULL,NULL,'surcharge','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'1.1\')\n'),
(2,4,9007199254740991,'1f866e78-cb9f-449b-862b-65a5885db73d',1709510400,NULL,NULL,1798010379,'admin',NULL,1798010379,'admin','withdrawn','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'7\')\n'),
(3,3,4,'1f866e78-cb9f-449b-862b-65a5885db73d',1709510400,NULL,NULL,1798010379,'admin',NULL,NULL,NULL,'withdrawn','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'7\')\n');
/*!40000 ALTER TABLE `margay_pyscripts_scripts` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_rating_log`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_rating_log` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `scope_id` varchar(255) NOT NULL,
  `span_begin` bigint(20) NOT NULL,
  `span_end` bigint(20) DEFAULT NULL,
  `revision` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `scope_id` (`scope_id`,`span_begin`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_rating_log` WRITE;
/*!40000 ALTER TABLE `margay_rating_log` DISABLE KEYS */;
INSERT INTO `margay_rating_log` VALUES
(1,'alpha',1709510400,NULL,8),
(2,'béta',1709510400,NULL,8),
(3,'paused',1709510400,NULL,8);
/*!40000 ALTER TABLE `margay_rating_log` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_scope`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_scope` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `scope_id` varchar(255) NOT NULL,
  `scope_key` varchar(255) NOT NULL,
  `fetcher` varchar(255) NOT NULL,
  `collector` varchar(255) NOT NULL,
  `active` bigint(20) NOT NULL,
  `idle` bigint(20) NOT NULL,
  `toggled_at` bigint(20) NOT NULL,
  `seen_at` bigint(20) NOT NULL,
  `period_length` bigint(20) NOT NULL,
  `period_since` bigint(20) DEFAULT NULL,
  `earlier_length` bigint(20) DEFAULT NULL,
  `revision` bigint(20) DEFAULT NULL,
  `points_per_period` bigint(20) DEFAULT NULL,
  `reset_to` bigint(20) DEFAULT NULL,
  `lease_id` bigint(20) DEFAULT NULL,
  `unwritten` bigint(20) NOT NULL,
  `verify_at` bigint(20) DEFAULT NULL,
  `next_begin` bigint(20) NOT NULL,
  `max_scopes` bigint(20) DEFAULT NULL,
  `max_periods` bigint(20) DEFAULT NULL,
  `failures` bigint(20) NOT NULL,
  `last_error` longtext DEFAULT NULL,
  `retry_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `scope_id` (`scope_id`),
  KEY `next_begin` (`next_begin`),
  KEY `lease_id` (`lease_id`),
  KEY `reset_to` (`reset_to`),
  KEY `unwritten` (`unwritten`),
  KEY `verify_at` (`verify_at`),
  KEY `failures` (`failures`),
  KEY `max_scopes` (`max_scopes`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_scope` WRITE;
/*!40000 ALTER TABLE `margay_scope` DISABLE KEYS */;
INSERT INTO `margay_scope` VALUES
(1,'alpha','project_id','file','file',1,0,1798010382,1798010382,3600,NULL,NULL,8,3,NULL,NULL,1,NULL,1709521200,NULL,NULL,1,'period 2024-03-04T03:00:00Z: storage influxdb: InfluxDB at http://127.0.0.1:46667/ answered 403: ',1798010398546),
(2,'béta','project_id','file','file',1,0,1798010382,1798010382,3600,NULL,NULL,8,4,NULL,NULL,1,NULL,1709521200,NULL,NULL,1,'period 2024-03-04T03:00:00Z: storage influxdb: InfluxDB at http://127.0.0.1:46667/ answered 403: ',1798010398546),
(3,'paused','project_id','file','file',0,0,1798010383,1798010383,3600,NULL,NULL,8,1,NULL,NULL,0,NULL,1709521200,NULL,NULL,0,NULL,0);
/*!40000 ALTER TABLE `margay_scope` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_task`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_task` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `scope_id` varchar(255) NOT NULL,
  `reason` longtext NOT NULL,
  `first_begin` bigint(20) NOT NULL,
  `last_begin` bigint(20) NOT NULL,
  `source` varchar(64) NOT NULL,
  `accept_empty` bigint(20) NOT NULL,
  `status` varchar(64) NOT NULL,
  `created_at` bigint(20) NOT NULL,
  `created_by` varchar(255) NOT NULL,
  `last_done` bigint(20) DEFAULT NULL,
  `next_begin` bigint(20) NOT NULL,
  `max_scopes` bigint(20) DEFAULT NULL,
  `max_periods` bigint(20) DEFAULT NULL,
  `failures` bigint(20) NOT NULL,
  `last_error` longtext DEFAULT NULL,
  `retry_at` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `scope_id` (`scope_id`),
  KEY `status` (`status`,`next_begin`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_task` WRITE;
/*!40000 ALTER TABLE `margay_task` DISABLE KEYS */;
INSERT INTO `margay_task` VALUES
(1,'béta','a mistake',1709514000,1709517600,'stored',0,'cancelled',1798010390,'operator',NULL,1709514000,NULL,NULL,0,NULL,0),
(2,'alpha','new prices',1709514000,1709517600,'collector',0,'pending',1798010395,'operator',NULL,1709514000,NULL,NULL,0,NULL,0);
/*!40000 ALTER TABLE `margay_task` ENABLE KEYS */;
UNLOCK TABLES;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;

/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;

