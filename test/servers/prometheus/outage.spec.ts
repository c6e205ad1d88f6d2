import { formatTime } from '@margay/sdk';
import { openMetrics } from '../../support/data/open-metrics';
import { prometheusConf } from '../../support/golden-bill';
import { testSites } from '../../support/margay';
import { START_TIMEOUT_MS, startPrometheus, startVictoriaMetrics } from '../../support/servers';
import { billOf, noticesOf, USAGE_AT_ONE } from '../../support/suites/late-usage';
import { BEGIN, every, HOUR, series } from './usage';

const newSite = testSites();
const at = (hour: number) => formatTime(BEGIN + hour * HOUR);
const recorded = (from: number, to: number) =>
  [
    series('up', { job: 'a' }, every(15, from * 60 + 1, to * 60)),
    series('usage', {}, every(15, from * 60 + 1, to * 60)),
  ].flat();

// Of 480 hours, the first 156 are past the retention, and the server was down for five.
const HELD = openMetrics([...recorded(156, 300), ...recorded(305, 480)]);

async function ratedSite(apiUrl: string) {
  const site = newSite(prometheusConf(apiUrl, 'usage'), {
    'metrics.yml': 'metrics: {usage: {unit: u}}',
    'rates.yml': USAGE_AT_ONE,
  });
  site.configure({ collect: { first_period: at(0) }, orchestrator: { max_workers: 1 } });
  await site.ok(['rates', 'apply', 'rates.yml', '--from', at(0), '--force']);
  await site.rate(at(480));
  expect(await billOf(site, at(0), at(480))).toBe(319);
  return site;
}

test(
  'the time past the retention and that of an outage are both in doubt',
  async () => {
    const server = await startPrometheus({ openMetrics: HELD });
    try {
      const site = await ratedSite(server.apiUrl);
      const api = await site.api();
      const { exact } = await api.ok('GET', `/v2/completeness?begin=${at(0)}&end=${at(480)}`);
      expect(exact.results[0].doubted).toMatchObject([
        { code: 'source-silent', begin: at(0), end: at(156) },
        { code: 'source-silent', begin: at(300), end: at(305) },
      ]);
      expect((await site.run(['doctor'])).stdout).toContain('cannot vouch');
    } finally {
      await server.stop();
    }
  },
  START_TIMEOUT_MS,
);

test(
  'samples that are loaded later are billed, and the notice resolves',
  async () => {
    const server = await startVictoriaMetrics({ openMetrics: HELD });
    try {
      const site = await ratedSite(server.apiUrl);
      expect(await noticesOf(site)).toMatchObject([{ end: at(156) }, { end: at(305) }]);
      await server.load(openMetrics([...recorded(0, 156), ...recorded(300, 305)]));
      await site.rate(at(480));
      expect([await billOf(site, at(0), at(480)), await noticesOf(site)]).toEqual([480, []]);
    } finally {
      await server.stop();
    }
  },
  START_TIMEOUT_MS,
);
