import { join } from 'node:path';
import { formatTime } from '@margay/sdk';
import { prometheusConf } from '../support/golden-bill';
import { TestSite, type Conf } from '../support/margay';
import { startElasticsearch, startInfluxDb, startMariaDb, type Sandbox } from '../support/servers';
import { loadGnocchi } from './gnocchi-source';
import { owned } from './measure';
import { startSource } from './source';
import { BEGIN, metricsFile, projectIds, RULES, SCRIPT, type Rule, type Workload } from './workload';

export interface Setup {
  readonly workload: Workload;
  /** `sqlite` is the embedded database. With the others, the state is in MariaDB. */
  readonly store: 'influxdb' | 'sqlite' | 'mariadb' | 'elasticsearch';
  readonly source?: 'prometheus' | 'gnocchi' | 'generated';
  /** What Prometheus holds, if that is more than the workload. */
  readonly held?: Workload;
  readonly rules?: readonly Rule[];
  readonly script?: boolean;
  readonly workers?: number;
  readonly summary?: boolean;
}

/** A site with new servers and its prices in force, where nothing is rated yet. */
export async function prepareSite(sandbox: Sandbox, setup: Setup) {
  const { workload, store, source: from = 'prometheus', rules = RULES, workers = 2 } = setup;
  const site = new TestSite(sandbox.dir).write({
    'metrics.yml': metricsFile(),
    'rates.yml': rateCard(rules),
  });
  site.configure({
    DEFAULT: { auth_strategy: 'noauth', state_path: 'state' },
    api: { host_ip: '127.0.0.1', port: 0 },
    collect: { metrics_conf: 'metrics.yml', first_period: formatTime(BEGIN) },
    orchestrator: { max_workers: workers, max_workers_reprocessing: workers },
  });
  const source =
    from === 'prometheus' ? await owned(sandbox, startSource(setup.held ?? workload)) : undefined;
  if (source) site.configure(prometheusConf(source.apiUrl, 'instance_up'));
  else
    site.configure({
      fetcher: { backend: 'source' },
      fetcher_source: { sources: projectIds(workload).join() },
    });
  if (from === 'gnocchi') await loadGnocchi(sandbox, site, workload);
  if (from === 'generated') {
    site.configure({ collect: { collector: join(__dirname, 'generated-collector.js') } });
    site.write({ 'metrics.yml': metricsFile(() => undefined) });
  }

  const database = store === 'sqlite' ? undefined : await owned(sandbox, startMariaDb());
  site.configure({
    database: { connection: await database?.createDatabase() },
    ...(await startStore(sandbox, store)),
  });
  if (database) await site.ok(['db', 'upgrade']);
  await site.ok(['rates', 'apply', 'rates.yml', '--from', formatTime(BEGIN), '--force']);
  if (setup.script) await addScript(site);
  return { site, source, database };
}

async function startStore(sandbox: Sandbox, store: Setup['store']): Promise<Conf> {
  if (store === 'influxdb') {
    // By default it refuses more than 100,000 resources.
    const env = { INFLUXDB_DATA_MAX_VALUES_PER_TAG: '0' };
    const { host, port, createDatabase } = await owned(sandbox, startInfluxDb({ env }));
    return {
      storage: { backend: store },
      storage_influxdb: { host, port, database: await createDatabase(), query_timeout: 600_000 },
    };
  }
  if (store !== 'elasticsearch') return { storage: { backend: 'sql' } };
  const { url } = await owned(sandbox, startElasticsearch());
  return { storage: { backend: store }, storage_elasticsearch: { host: url, index_name: 'bench' } };
}

async function addScript(site: TestSite) {
  const api = await site.api();
  try {
    const script = { name: 'surcharge', data: SCRIPT, start: formatTime(BEGIN) };
    await api.ok('POST', '/v1/rating/module_config/pyscripts/scripts?force=true', script);
    await api.enableModule('pyscripts');
  } finally {
    await api.process.stop();
  }
}

export function rateCard(rules: readonly Rule[]): string {
  const services: Record<string, object[]> = {};
  for (const { service, type, cost, value, ...terms } of rules)
    (services[service] ??= []).push({ ...terms, [type]: value === undefined ? cost : { [value]: cost } });
  return JSON.stringify({ version: 1, services });
}
