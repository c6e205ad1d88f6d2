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
('6a6d090940b2','931b4f61b1b7aa035f337bf68aff4daab8d7fe331f37aabaf0ccb514f458a2b1','reader','[\"reader\"]','béta',1798010343,32472144000,NULL),
('86b8084a843f','d3969c58eb1de6f2b68960a7c305413710eb32674ae92432797642eaee7e6e10','admin','[\"admin\",\"member\",\"reader\"]','alpha',1798010342,NULL,NULL),
('e35454d15c5c','4bfb05a35b15758f20ee1668ff2ee2e97074148f73a97bd808daa96d7a66daa5','revoked','[\"admin\",\"member\",\"reader\"]',NULL,1798010344,NULL,1798010345);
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
('scopes_searched_until',1798010348),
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
(1,'46cd65a9-cad8-470d-b488-53edfdbc77f5','service','','instance'),
(2,'d5274116-b844-43ad-8f7e-a87306be1535','field','46cd65a9-cad8-470d-b488-53edfdbc77f5','flavor'),
(3,'290d63aa-dec1-44a9-81ef-42f02f5afdba','group','','compute'),
(4,'71dc398e-3c17-4530-a8df-02fc561928c6','service','','volume');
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
(1,9,9007199254740991,'febd06b0-fe8a-4e5b-a18e-e154de8cf164',1709510400,1709514000,NULL,1798010347,'operator','operator',NULL,NULL,'mapping','c69b0b982b5c45e38b97d08401b7ced6','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'small',NULL,'flat','0.02',NULL),
(2,9,9007199254740991,'577b0739-74a8-4254-9daf-c690f989600c',1709510400,1709514000,NULL,1798010347,'operator','operator',NULL,NULL,'mapping','e6103ff22e3f442d8178288c3e4a9368','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'large',NULL,'flat','0.08',NULL),
(3,1,9007199254740991,'1de8bf53-dd34-4687-8fde-2e1eaa428471',1709510400,NULL,NULL,1798010347,'operator',NULL,NULL,NULL,'mapping','06d38078f71b434594832f5351a6adcc','186ad9d41bcdce3a40bfaeb45e5b240dec4c2e14c8e3187f9778a2de64b6c351','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance',NULL,NULL,'290d63aa-dec1-44a9-81ef-42f02f5afdba','compute','béta',NULL,NULL,'rate','0.5',NULL),
(4,9,9007199254740991,'beb9d98b-858c-4900-9ebd-38832d08baba',1709510400,1709514000,NULL,1798010347,'operator','operator',NULL,NULL,'mapping','ef80291cb59f4cdd8a3c0e41e294ea58','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','71dc398e-3c17-4530-a8df-02fc561928c6','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.001',NULL),
(5,1,9007199254740991,'4f568cb5-e3ee-4a79-bab4-c25ab8e718a0',1709510400,NULL,NULL,1798010347,'operator',NULL,NULL,NULL,'threshold','9f919a1471824d1d9df43c3ff33d00ae','a1d495503b70e7a4f15d39d9eadf5d58a904a572a142c59de4fad07931a92041','71dc398e-3c17-4530-a8df-02fc561928c6','volume',NULL,NULL,NULL,NULL,NULL,NULL,'100','rate','0.9',NULL),
(6,6,9007199254740991,'e1105b4a-dbfa-4f3c-91dd-de9b4fe206bd',1709510400,NULL,NULL,1798010347,'admin',NULL,1798010347,'admin','mapping','3140d65949b54e64a8a1714b06c25cce','ba988ba256de60d8ef35c377cecf0710201a04998feec75339b1bdcc49d885d8','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance',NULL,NULL,NULL,NULL,'alpha','',NULL,'flat','9',NULL),
(7,5,6,'e1105b4a-dbfa-4f3c-91dd-de9b4fe206bd',1709510400,NULL,NULL,1798010347,'admin',NULL,NULL,NULL,'mapping','3140d65949b54e64a8a1714b06c25cce','ba988ba256de60d8ef35c377cecf0710201a04998feec75339b1bdcc49d885d8','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance',NULL,NULL,NULL,NULL,'alpha','',NULL,'flat','9',NULL),
(8,1,9,'577b0739-74a8-4254-9daf-c690f989600c',1709510400,NULL,NULL,1798010347,'operator',NULL,NULL,NULL,'mapping','e6103ff22e3f442d8178288c3e4a9368','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'large',NULL,'flat','0.08',NULL),
(9,1,9,'beb9d98b-858c-4900-9ebd-38832d08baba',1709510400,NULL,NULL,1798010347,'operator',NULL,NULL,NULL,'mapping','ef80291cb59f4cdd8a3c0e41e294ea58','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','71dc398e-3c17-4530-a8df-02fc561928c6','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.001',NULL),
(10,1,9,'febd06b0-fe8a-4e5b-a18e-e154de8cf164',1709510400,NULL,NULL,1798010347,'operator',NULL,NULL,NULL,'mapping','c69b0b982b5c45e38b97d08401b7ced6','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'small',NULL,'flat','0.02',NULL),
(11,9,9007199254740991,'7c82e512-0552-4c39-a3b7-8c777b37a53e',1709514000,NULL,NULL,1798010349,'operator',NULL,NULL,NULL,'mapping','c4d2d70adb664bf4b2610c21ba40fcd9','a7ff81b40fb17195b3905ea83b5ccb11cdcdc79064bb70bf6b9464d3e46cde83','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'small',NULL,'flat','0.03',NULL),
(12,9,9007199254740991,'db0d6783-315d-431b-97f3-04d53c476616',1709514000,NULL,NULL,1798010349,'operator',NULL,NULL,NULL,'mapping','bea1b94926b14c31b663fce3c52cff0f','423ab82863212c3f729437e43d6c128a1d3dc4b5ae3311d8e564cd9a81192bd3','46cd65a9-cad8-470d-b488-53edfdbc77f5','instance','d5274116-b844-43ad-8f7e-a87306be1535','flavor','290d63aa-dec1-44a9-81ef-42f02f5afdba','compute',NULL,'large',NULL,'flat','0.1',NULL),
(13,9,9007199254740991,'d23b111b-e819-4d59-86a0-fc5e7b36c496',1709514000,NULL,NULL,1798010349,'operator',NULL,NULL,NULL,'mapping','8b6cc70abe854d6d8914baa220c986f7','ac82c7399f5d73eaf042744c1fb2b9c3e0d0c740824fbdb6b014daf44d075880','71dc398e-3c17-4530-a8df-02fc561928c6','volume',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'flat','0.0007',NULL);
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
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_journal` WRITE;
/*!40000 ALTER TABLE `margay_journal` DISABLE KEYS */;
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
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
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
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_migration` WRITE;
/*!40000 ALTER TABLE `margay_migration` DISABLE KEYS */;
INSERT INTO `margay_migration` VALUES
(1,'core/001-state',NULL),
(2,'core/002-api-tokens',NULL),
(3,'core/003-import',NULL),
(4,'storage-sql/001-points',NULL),
(5,'rating-hashmap/001-catalog-and-rules',NULL),
(6,'rating-pyscripts/0001-scripts',NULL);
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
(1,2,9007199254740991,'097167d7-757a-42a8-b191-c1d5489fb38e',1709510400,NULL,NULL,1798010347,'admin',NULL,NULL,NULL,'surcharge','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'1.1\')\n'),
(2,4,9007199254740991,'a3526e7d-817d-4a60-b85e-b995c96255b7',1709510400,NULL,NULL,1798010347,'admin',NULL,1798010347,'admin','withdrawn','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'7\')\n'),
(3,3,4,'a3526e7d-817d-4a60-b85e-b995c96255b7',1709510400,NULL,NULL,1798010347,'admin',NULL,NULL,NULL,'withdrawn','from decimal import Decimal\n\nfor point in data[\'usage\'].get(\'volume\', []):\n    point[\'rating\'][\'price\'] *= Decimal(\'7\')\n');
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
(1,'alpha','project_id','file','file',1,0,1798010348,1798010348,3600,NULL,NULL,8,3,NULL,NULL,0,NULL,1709521200,NULL,NULL,0,NULL,0),
(2,'béta','project_id','file','file',1,0,1798010348,1798010348,3600,NULL,NULL,8,4,NULL,NULL,0,NULL,1709521200,NULL,NULL,0,NULL,0),
(3,'paused','project_id','file','file',0,0,1798010348,1798010348,3600,NULL,NULL,8,1,NULL,NULL,0,NULL,1709521200,NULL,NULL,0,NULL,0);
/*!40000 ALTER TABLE `margay_scope` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_calendar`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_calendar` (
  `begin_at` bigint(20) NOT NULL,
  `week_of_the_year` varchar(64) NOT NULL,
  `day_of_the_year` varchar(64) NOT NULL,
  `month` varchar(64) NOT NULL,
  `year` varchar(64) NOT NULL,
  PRIMARY KEY (`begin_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_calendar` WRITE;
/*!40000 ALTER TABLE `margay_sql_calendar` DISABLE KEYS */;
INSERT INTO `margay_sql_calendar` VALUES
(1709251200,'08','61','3','2024'),
(1709510400,'09','64','3','2024'),
(1709514000,'09','64','3','2024'),
(1709517600,'09','64','3','2024');
/*!40000 ALTER TABLE `margay_sql_calendar` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_families`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_families` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `dated` bigint(20) NOT NULL,
  `terms` longtext NOT NULL,
  `body` longtext NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`)
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_families` WRITE;
/*!40000 ALTER TABLE `margay_sql_families` DISABLE KEYS */;
INSERT INTO `margay_sql_families` VALUES
(1,'9Evuz2prJ6yMCYOtfelRZFI6zlYW5p1m71bZlpDYWMQ',2,1,'{\"ktype\":\"volume\",\"kproject_005fid\":\"b~00e9ta\"}',''),
(2,'HTuzm2Rq3GxaNGrODI2KQlzGeMcQtsq9XnjeeRGiT3U',3,1,'{\"ktype\":\"volume\",\"kproject_005fid\":\"alpha\"}',''),
(3,'WZOV4-0gdaBjPkYorpThe-TCU9KBVdagORT_-BUNQVg',1,1,'{\"ktype\":\"instance\",\"kproject_005fid\":\"paused\"}',''),
(4,'a1Gve_hXl6mmL_OxtnBEzfH97kQonMT-RqoUrhGcIOc',2,1,'{\"ktype\":\"instance\",\"kproject_005fid\":\"b~00e9ta\"}',''),
(5,'ubuarFoy3PT5SLS_xfrkj0QCzgdzgx37yuuLMvxu__U',3,1,'{\"ktype\":\"instance\",\"kproject_005fid\":\"alpha\"}',''),
(6,'VQd7jiDHpUx2ePvnXz9XuZWOk_I7vG_bmFeUU4fi4o4',2,0,'{\"ktype\":\"support\",\"kproject_005fid\":\"b~00e9ta\"}',''),
(7,'lGLRRaLPzg5jmlbV4Ft2q4H5Nn6kI6p5mseAxIZ5iDY',3,0,'{\"ktype\":\"support\",\"kproject_005fid\":\"alpha\"}',''),
(8,'nJ6ZazyAkzufiN_te5yV452KMSJViogggyAnMPduiqg',4,0,'{\"ktype\":\"volume\",\"kproject_005fid\":\"outside\"}',''),
(9,'rPu1VkArVOOyAZbA147v9WGfK_yHeFjMq7CdmRJnA-E',2,0,'{\"ktype\":\"instance\",\"kproject_005fid\":\"b~00e9ta\"}','');
/*!40000 ALTER TABLE `margay_sql_families` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_family_days`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_family_days` (
  `begin_at` bigint(20) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `series` bigint(20) NOT NULL,
  `points` bigint(20) NOT NULL,
  `qty0` bigint(20) NOT NULL,
  `qty1` bigint(20) NOT NULL,
  `qty2` bigint(20) NOT NULL,
  `qty3` bigint(20) NOT NULL,
  `price0` bigint(20) NOT NULL,
  `price1` bigint(20) NOT NULL,
  `price2` bigint(20) NOT NULL,
  `price3` bigint(20) NOT NULL,
  PRIMARY KEY (`begin_at`,`scope`,`series`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_family_days` WRITE;
/*!40000 ALTER TABLE `margay_sql_family_days` DISABLE KEYS */;
INSERT INTO `margay_sql_family_days` VALUES
(1709510400,1,3,3,0,0,6,0,0,120000000,0,0),
(1709510400,2,1,3,0,300000000,0,0,0,330000,0,0),
(1709510400,2,4,6,0,0,12,0,0,360000000,0,0),
(1709510400,2,6,1,0,0,1,0,0,-500000000,-12,0),
(1709510400,2,9,1,0,0,4,0,0,0,0,0),
(1709510400,3,2,3,37037034,370370367,370370367,0,663366666,663696666,366666,0),
(1709510400,3,5,3,0,0,3,0,0,60000000,0,0),
(1709510400,3,7,1,0,0,2,0,1,0,30,0),
(1709510400,4,8,1,0,0,50,0,0,0,0,0);
/*!40000 ALTER TABLE `margay_sql_family_days` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_family_months`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_family_months` (
  `begin_at` bigint(20) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `series` bigint(20) NOT NULL,
  `points` bigint(20) NOT NULL,
  `qty0` bigint(20) NOT NULL,
  `qty1` bigint(20) NOT NULL,
  `qty2` bigint(20) NOT NULL,
  `qty3` bigint(20) NOT NULL,
  `price0` bigint(20) NOT NULL,
  `price1` bigint(20) NOT NULL,
  `price2` bigint(20) NOT NULL,
  `price3` bigint(20) NOT NULL,
  PRIMARY KEY (`begin_at`,`scope`,`series`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_family_months` WRITE;
/*!40000 ALTER TABLE `margay_sql_family_months` DISABLE KEYS */;
INSERT INTO `margay_sql_family_months` VALUES
(1709251200,1,3,3,0,0,6,0,0,120000000,0,0),
(1709251200,2,1,3,0,300000000,0,0,0,330000,0,0),
(1709251200,2,4,6,0,0,12,0,0,360000000,0,0),
(1709251200,2,6,1,0,0,1,0,0,-500000000,-12,0),
(1709251200,2,9,1,0,0,4,0,0,0,0,0),
(1709251200,3,2,3,37037034,370370367,370370367,0,663366666,663696666,366666,0),
(1709251200,3,5,3,0,0,3,0,0,60000000,0,0),
(1709251200,3,7,1,0,0,2,0,1,0,30,0),
(1709251200,4,8,1,0,0,50,0,0,0,0,0);
/*!40000 ALTER TABLE `margay_sql_family_months` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_family_periods`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_family_periods` (
  `begin_at` bigint(20) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `series` bigint(20) NOT NULL,
  `points` bigint(20) NOT NULL,
  `qty0` bigint(20) NOT NULL,
  `qty1` bigint(20) NOT NULL,
  `qty2` bigint(20) NOT NULL,
  `qty3` bigint(20) NOT NULL,
  `price0` bigint(20) NOT NULL,
  `price1` bigint(20) NOT NULL,
  `price2` bigint(20) NOT NULL,
  `price3` bigint(20) NOT NULL,
  PRIMARY KEY (`begin_at`,`scope`,`series`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_family_periods` WRITE;
/*!40000 ALTER TABLE `margay_sql_family_periods` DISABLE KEYS */;
INSERT INTO `margay_sql_family_periods` VALUES
(1709510400,1,3,1,0,0,2,0,0,40000000,0,0),
(1709510400,2,1,1,0,100000000,0,0,0,110000,0,0),
(1709510400,2,4,2,0,0,4,0,0,120000000,0,0),
(1709510400,2,6,1,0,0,1,0,0,-500000000,-12,0),
(1709510400,2,9,1,0,0,4,0,0,0,0,0),
(1709510400,3,2,1,12345678,123456789,123456789,0,221122222,221232222,122222,0),
(1709510400,3,5,1,0,0,1,0,0,20000000,0,0),
(1709510400,3,7,1,0,0,2,0,1,0,30,0),
(1709510400,4,8,1,0,0,50,0,0,0,0,0),
(1709514000,1,3,1,0,0,2,0,0,40000000,0,0),
(1709514000,2,1,1,0,100000000,0,0,0,110000,0,0),
(1709514000,2,4,2,0,0,4,0,0,120000000,0,0),
(1709514000,3,2,1,12345678,123456789,123456789,0,221122222,221232222,122222,0),
(1709514000,3,5,1,0,0,1,0,0,20000000,0,0),
(1709517600,1,3,1,0,0,2,0,0,40000000,0,0),
(1709517600,2,1,1,0,100000000,0,0,0,110000,0,0),
(1709517600,2,4,2,0,0,4,0,0,120000000,0,0),
(1709517600,3,2,1,12345678,123456789,123456789,0,221122222,221232222,122222,0),
(1709517600,3,5,1,0,0,1,0,0,20000000,0,0);
/*!40000 ALTER TABLE `margay_sql_family_periods` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_points`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_points` (
  `begin_at` bigint(20) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `series` bigint(20) NOT NULL,
  `ordinal` bigint(20) NOT NULL,
  `seconds` bigint(20) NOT NULL,
  `unit` bigint(20) NOT NULL,
  `qty0` bigint(20) NOT NULL,
  `qty1` bigint(20) NOT NULL,
  `qty2` bigint(20) NOT NULL,
  `qty3` bigint(20) NOT NULL,
  `price0` bigint(20) NOT NULL,
  `price1` bigint(20) NOT NULL,
  `price2` bigint(20) NOT NULL,
  `price3` bigint(20) NOT NULL,
  PRIMARY KEY (`begin_at`,`scope`,`series`,`ordinal`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_points` WRITE;
/*!40000 ALTER TABLE `margay_sql_points` DISABLE KEYS */;
INSERT INTO `margay_sql_points` VALUES
(1709510400,1,6,0,3600,1,0,0,2,0,0,40000000,0,0),
(1709510400,2,3,0,3600,1,0,0,3,0,0,120000000,0,0),
(1709510400,2,4,0,3600,1,0,0,1,0,0,0,0,0),
(1709510400,2,5,0,3600,2,0,100000000,0,0,0,110000,0,0),
(1709510400,2,8,0,3600,3,0,0,1,0,0,-500000000,-12,0),
(1709510400,2,9,0,3600,3,0,0,4,0,0,0,0,0),
(1709510400,3,1,0,3600,1,0,0,1,0,0,20000000,0,0),
(1709510400,3,2,0,3600,2,12345678,123456789,123456789,0,221122222,221232222,122222,0),
(1709510400,3,7,0,3600,3,0,0,2,0,1,0,30,0),
(1709510400,4,10,0,3600,3,0,0,50,0,0,0,0,0),
(1709514000,1,6,0,3600,1,0,0,2,0,0,40000000,0,0),
(1709514000,2,3,0,3600,1,0,0,3,0,0,120000000,0,0),
(1709514000,2,4,0,3600,1,0,0,1,0,0,0,0,0),
(1709514000,2,5,0,3600,2,0,100000000,0,0,0,110000,0,0),
(1709514000,3,1,0,3600,1,0,0,1,0,0,20000000,0,0),
(1709514000,3,2,0,3600,2,12345678,123456789,123456789,0,221122222,221232222,122222,0),
(1709517600,1,6,0,3600,1,0,0,2,0,0,40000000,0,0),
(1709517600,2,3,0,3600,1,0,0,3,0,0,120000000,0,0),
(1709517600,2,4,0,3600,1,0,0,1,0,0,0,0,0),
(1709517600,2,5,0,3600,2,0,100000000,0,0,0,110000,0,0),
(1709517600,3,1,0,3600,1,0,0,1,0,0,20000000,0,0),
(1709517600,3,2,0,3600,2,12345678,123456789,123456789,0,221122222,221232222,122222,0);
/*!40000 ALTER TABLE `margay_sql_points` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_scope_keys`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_scope_keys` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `body` longtext NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_scope_keys` WRITE;
/*!40000 ALTER TABLE `margay_sql_scope_keys` DISABLE KEYS */;
INSERT INTO `margay_sql_scope_keys` VALUES
(1,'hvWRTZoQfe9887EccFCKuL6wAwLejnkaVw6GhDjQ4v4','\"project_id\"');
/*!40000 ALTER TABLE `margay_sql_scope_keys` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_scopes`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_scopes` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `body` longtext NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_scopes` WRITE;
/*!40000 ALTER TABLE `margay_sql_scopes` DISABLE KEYS */;
INSERT INTO `margay_sql_scopes` VALUES
(1,'0viNnIZeBwl2Hvlncd9FWTzBhayQLP4-y7lXgSntzxw','\"paused\"'),
(2,'cG1oe5pLSd72dPEDSGU7loE3gdTcUeg_LG-YaE53pRk','\"béta\"'),
(3,'kCzytGX7B2IpGDtAiq1AFCZuuety1Eh1Qietwe6sSbk','\"alpha\"'),
(4,'946nIYOsgxt3vUjma1lRe0PQi-ON7IClt8_6fVjQGL0','\"outside\"');
/*!40000 ALTER TABLE `margay_sql_scopes` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_series`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_series` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `dated` bigint(20) NOT NULL,
  `terms` longtext NOT NULL,
  `family` bigint(20) NOT NULL,
  `body` longtext NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`)
) ENGINE=InnoDB AUTO_INCREMENT=11 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_series` WRITE;
/*!40000 ALTER TABLE `margay_sql_series` DISABLE KEYS */;
INSERT INTO `margay_sql_series` VALUES
(1,'gOp3kQI6pJg5niPHrQLhwZtt0KfCKwlY1IJT57BtB-g',3,1,'{\"ktype\":\"instance\",\"kflavor\":\"small\",\"kid\":\"vm-1\",\"kproject_005fid\":\"alpha\"}',5,'[\"instance\",{\"id\":\"vm-1\",\"project_id\":\"alpha\"},{\"flavor\":\"small\"}]'),
(2,'dWOGXR8ExWNzTcoJBbbDWPJ2Sn4zRKVCq93Yxj1KumM',3,1,'{\"ktype\":\"volume\",\"kflavor\":\"ssd\",\"kid\":\"disk-1\",\"kproject_005fid\":\"alpha\"}',2,'[\"volume\",{\"id\":\"disk-1\",\"project_id\":\"alpha\"},{\"flavor\":\"ssd\"}]'),
(3,'A5l9vmJAN24kGS0oUHggXyB31juLzB3ibE_aRYft8Dk',2,1,'{\"ktype\":\"instance\",\"kflavor\":\"large\",\"kid\":\"vm~0020~00222~0022~002c~0020~6771~4eac\",\"kproject_005fid\":\"b~00e9ta\"}',4,'[\"instance\",{\"id\":\"vm \\\"2\\\", 東京\",\"project_id\":\"béta\"},{\"flavor\":\"large\"}]'),
(4,'8YlHcJ4Lw2_rs6teqqyaznhYiWr0bLxe21PDlwnVQG0',2,1,'{\"ktype\":\"instance\",\"kflavor\":\"gpu\",\"kid\":\"vm-3\",\"kproject_005fid\":\"b~00e9ta\"}',4,'[\"instance\",{\"id\":\"vm-3\",\"project_id\":\"béta\"},{\"flavor\":\"gpu\"}]'),
(5,'WJbzbZX9DjQvPySDI4AMQ_n_V4wmF0F9HGh_2nnyjmQ',2,1,'{\"ktype\":\"volume\",\"kflavor\":\"hdd\",\"kid\":\"disk-2\",\"kproject_005fid\":\"b~00e9ta\"}',1,'[\"volume\",{\"id\":\"disk-2\",\"project_id\":\"béta\"},{\"flavor\":\"hdd\"}]'),
(6,'Nsv1yd1RDU0nICckuFv45eqEMBIQcLXycRVYb9Q-M5U',1,1,'{\"ktype\":\"instance\",\"kflavor\":\"small\",\"kid\":\"vm-4\",\"kproject_005fid\":\"paused\"}',3,'[\"instance\",{\"id\":\"vm-4\",\"project_id\":\"paused\"},{\"flavor\":\"small\"}]'),
(7,'VzfxrdW-pIaT0dG3z-0A8JwGc3YpBgleuo6RydGuAcM',3,0,'{\"ktype\":\"support\",\"kflavor\":\"small\",\"kproject_005fid\":\"alpha\",\"kid\":\"ticket\"}',7,'[\"support\",{\"id\":\"ticket\",\"project_id\":\"alpha\"},{\"flavor\":\"small\"}]'),
(8,'d88FBGJmzZYLNE1umMXkv8kvgPKxB0HiB2Oi4ClhjQA',2,0,'{\"ktype\":\"support\",\"kflavor\":\"small\",\"kproject_005fid\":\"b~00e9ta\",\"kid\":\"refund\"}',6,'[\"support\",{\"id\":\"refund\",\"project_id\":\"béta\"},{\"flavor\":\"small\"}]'),
(9,'LvKjLDZpZ6LWWUKpsqnzMtRp-LbgsPB_oo-ps-NpjZU',2,0,'{\"ktype\":\"instance\",\"kflavor\":\"small\",\"kproject_005fid\":\"b~00e9ta\",\"kid\":\"gift\"}',9,'[\"instance\",{\"id\":\"gift\",\"project_id\":\"béta\"},{\"flavor\":\"small\"}]'),
(10,'HbO6Bl7QJuFUABmCHPGzPmwqx6dSnevrg6pJPrdNlLQ',4,0,'{\"ktype\":\"volume\",\"kflavor\":\"small\",\"kproject_005fid\":\"outside\",\"kid\":\"trial\"}',8,'[\"volume\",{\"id\":\"trial\",\"project_id\":\"outside\"},{\"flavor\":\"small\"}]');
/*!40000 ALTER TABLE `margay_sql_series` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_series_days`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_series_days` (
  `begin_at` bigint(20) NOT NULL,
  `scope` bigint(20) NOT NULL,
  `series` bigint(20) NOT NULL,
  `points` bigint(20) NOT NULL,
  `qty0` bigint(20) NOT NULL,
  `qty1` bigint(20) NOT NULL,
  `qty2` bigint(20) NOT NULL,
  `qty3` bigint(20) NOT NULL,
  `price0` bigint(20) NOT NULL,
  `price1` bigint(20) NOT NULL,
  `price2` bigint(20) NOT NULL,
  `price3` bigint(20) NOT NULL,
  PRIMARY KEY (`begin_at`,`scope`,`series`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_series_days` WRITE;
/*!40000 ALTER TABLE `margay_sql_series_days` DISABLE KEYS */;
INSERT INTO `margay_sql_series_days` VALUES
(1709510400,1,6,3,0,0,6,0,0,120000000,0,0),
(1709510400,2,3,3,0,0,9,0,0,360000000,0,0),
(1709510400,2,4,3,0,0,3,0,0,0,0,0),
(1709510400,2,5,3,0,300000000,0,0,0,330000,0,0),
(1709510400,2,8,1,0,0,1,0,0,-500000000,-12,0),
(1709510400,2,9,1,0,0,4,0,0,0,0,0),
(1709510400,3,1,3,0,0,3,0,0,60000000,0,0),
(1709510400,3,2,3,37037034,370370367,370370367,0,663366666,663696666,366666,0),
(1709510400,3,7,1,0,0,2,0,1,0,30,0),
(1709510400,4,10,1,0,0,50,0,0,0,0,0);
/*!40000 ALTER TABLE `margay_sql_series_days` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `margay_sql_units`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `margay_sql_units` (
  `id` bigint(20) NOT NULL AUTO_INCREMENT,
  `hash` varchar(64) NOT NULL,
  `body` longtext NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `hash` (`hash`)
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_nopad_bin;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `margay_sql_units` WRITE;
/*!40000 ALTER TABLE `margay_sql_units` DISABLE KEYS */;
INSERT INTO `margay_sql_units` VALUES
(1,'GJUAVk5MRhD1p0Q8uSauGwn5jOCbz2PiK7CbOuSpyls','{\"unit\":\"instance\"}'),
(2,'zNmQe7sbKancp9gCicZqiONCNQzhumvCZ-L0YngvG8c','{\"unit\":\"GiB\"}'),
(3,'P_b4eKiuX-_SeAcIanz5IIUmrwRhJ-GJdQltV3FWOvk','{\"unit\":\"unit\"}');
/*!40000 ALTER TABLE `margay_sql_units` ENABLE KEYS */;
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
(1,'béta','a mistake',1709514000,1709517600,'stored',0,'cancelled',1798010350,'operator',NULL,1709514000,NULL,NULL,0,NULL,0),
(2,'alpha','new prices',1709514000,1709517600,'collector',0,'pending',1798010352,'operator',NULL,1709514000,NULL,NULL,0,NULL,0);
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

