export { startAetos } from './aetos';
export {
  type CloudKittyRelease,
  installCloudKitty,
  runCloudKittyUntil,
  startCloudKittyApi,
  storeInCloudKitty,
} from './cloudkitty';
export { type Galera, startGalera } from './galera';
export { type Gnocchi, type GnocchiOptions, startGnocchi } from './gnocchi';
export { basicAuth, type Credentials, fetchOk, type JsonRequest, jsonRequests } from './http';
export { type InfluxDb, type InfluxDbOptions, type InfluxSeries, startInfluxDb } from './influxdb';
export { INFLUXD_2, type InfluxDb2, startInfluxDb2 } from './influxdb-2';
export {
  KEYSTONE_PASSWORD,
  KEYSTONE_REGION,
  type Keystone,
  type KeystoneOptions,
  startKeystone,
} from './keystone';
export { type MariaDb, type MariaDbOptions, startMariaDb, startMySql } from './mariadb';
export { type Monasca, type MonascaSample, startMonasca } from './monasca';
export { type Prometheus, type PrometheusOptions, PROMTOOL, startPrometheus } from './prometheus';
export { type PythonEnvironment, pythonEnvironment, pythonExecutable } from './python';
export { type RabbitMq, type RabbitMqOptions, startRabbitMq } from './rabbitmq';
export { LOOPBACK } from './loopback';
export { START_TIMEOUT_MS } from './daemon';
export { reservePort } from './ports';
export { Sandbox, type ServerControl } from './sandbox';
export { ALL_VERSIONS, type SearchServer, startElasticsearch, startOpenSearch } from './search';
export { startVictoriaMetrics, type VictoriaMetrics, type VictoriaMetricsOptions } from './victoria-metrics';
