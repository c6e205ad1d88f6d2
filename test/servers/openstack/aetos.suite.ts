import plugin from '@margay/collector-aetos';
import { COLLECTOR_CHECKS, sampleMetric, sampleUsage } from '@margay/testkit';
import { openMetrics } from '../../support/data/open-metrics';
import { START_TIMEOUT_MS, startAetos, startPrometheus, type ServerControl } from '../../support/servers';
import { cloud } from './cloud';
import {
  BEGIN,
  HOUR,
  PERIODS,
  signal,
  factoriesOf,
  openCollector,
  readBatch,
  timeline,
} from '../../support/suites/collectors';

describe('Aetos', () => {
  const usage = sampleUsage({ doubles: true, begin: BEGIN });
  const metric = sampleMetric(plugin, 'usage');
  const servers: ServerControl[] = [];

  beforeAll(async () => {
    const own = { ...usage[0]!, scopeId: cloud.keystone.projects.alpha };
    const samples = [...usage, own].map(({ scopeId, id, flavor, ...sample }) => ({
      ...sample,
      metric: 'usage',
      labels: { project_id: scopeId, id, flavor },
    }));
    const up = [0, 1, 4, 5].map((hour) => ({
      metric: 'up',
      labels: { job: 'a' },
      value: '1',
      time: BEGIN + hour * HOUR + 60,
    }));
    const prometheus = await startPrometheus({ openMetrics: openMetrics([...samples, ...up]) });
    servers.push(prometheus);
    servers.push(await startAetos(cloud.keystone, prometheus));
  }, START_TIMEOUT_MS);
  afterAll(() => Promise.all(servers.map((server) => server.stop())));

  test.each(COLLECTOR_CHECKS)('$name', ({ run }) =>
    run({ usage, metric, ...factoriesOf(plugin, () => cloud.keystone.credentials('cloudkitty')) }),
  );

  test('a batch with more scopes than fit a URL', async () => {
    const idle = Array.from({ length: 200 }, (_, index) => String(index).padStart(32, 'f'));
    const collector = openCollector(plugin, cloud.keystone.credentials('cloudkitty'));
    expect(timeline(await readBatch(collector, metric, [...idle, 'al.ha']), {})).toBe('0=4 1=5');
  });

  test.each([
    [
      'cloudkitty',
      { gaps: [{ code: 'source-silent', window: { begin: PERIODS[2]!.begin, end: PERIODS[3]!.end } }] },
    ],
    ['alpha', { witnessed: false }],
  ] as const)('what it vouches for to the user %s', async (user, expected) => {
    const collector = openCollector(plugin, cloud.keystone.credentials(user));
    expect(await collector.vouch!({ metric, periods: PERIODS, batch: {}, signal })).toMatchObject(expected);
  });

  test('a metric that it lacks is a doubt', async () => {
    const collector = openCollector(plugin, cloud.keystone.credentials('cloudkitty'));
    const metrics = [metric, sampleMetric(plugin, 'usgae')];
    const doubts = await collector.doubts!({ metrics, window: PERIODS[0]!, scopeIds: [], signal });
    expect(doubts.map(({ code, subject }) => `${code} ${subject}`)).toEqual(['unknown-metric usgae']);
  });

  test('a user who is confined to one project may collect only that', async () => {
    const collector = openCollector(plugin, cloud.keystone.credentials('alpha'));
    expect(timeline(await readBatch(collector, metric, [cloud.keystone.projects.alpha]), {})).toBe('0=0.1');
    await expect(readBatch(collector, metric, ['alpha'])).rejects.toThrow(/only its own project/);
  });
});
