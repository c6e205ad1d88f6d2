import { Decimal } from '@margay/sdk';
import fc from 'fast-check';
import { openMetrics, type Sample } from '../../support/data/open-metrics';
import {
  START_TIMEOUT_MS,
  startPrometheus,
  startVictoriaMetrics,
  type ServerControl,
} from '../../support/servers';
import { readBothWays, stopPlugins, timeline } from '../../support/suites/collectors';
import { BEGIN, doubtsOf, every, HOUR, hours, metric, open, series } from './usage';

const DAY = 24 * 60;
const RUNS = Number(process.env.MARGAY_TEST_COUNTERS ?? 12);
const PERIODS = hours(30);

const scrape = fc.record({
  used: fc.oneof(fc.constant(0), fc.nat(5000)),
  reset: fc.nat(11).map((draw) => draw === 0),
  hole: fc.oneof({ arbitrary: fc.constant(0), weight: 20 }, { arbitrary: fc.nat(22 * HOUR), weight: 1 }),
});
const counter = fc.record({
  interval: fc.constantFrom(15, 300, 900, 1800, 3600, 5000),
  // Often on the very edge of a period.
  born: fc.oneof(
    fc.nat(20 * HOUR),
    fc.nat(20).map((hour) => hour * HOUR),
  ),
  scrapes: fc.array(scrape, { minLength: 1, maxLength: 60, size: 'max' }),
});

/** Each scope's samples, and what each of its counters truly used in each period. */
const random = fc
  .sample(fc.array(counter, { minLength: 1, maxLength: 4 }), { seed: 16, numRuns: RUNS })
  .map((counters, run) => {
    const scopeId = `scope-${run}`;
    const samples: Sample[] = [];
    const used = counters.map(({ interval, born, scrapes }, id) => {
      const sums = new Map<number, Decimal>();
      let [time, value] = [born, new Decimal(0)];
      for (const { used: eighths, reset, hole } of scrapes) {
        const amount = new Decimal(eighths).div(8);
        // A reset that leaves the counter no lower cannot be seen in any samples.
        value = reset && amount.lt(value) ? amount : value.plus(amount);
        samples.push({
          metric: 'random',
          labels: { project_id: scopeId, id: `${id}` },
          value: value.toFixed(),
          time: BEGIN + time,
        });
        const hour = Math.ceil(time / HOUR) - 1;
        if (hour >= 0 && hour < PERIODS.length) sums.set(hour, amount.plus(sums.get(hour) ?? 0));
        time += interval + hole;
      }
      return [...sums]
        .map(([hour, sum]) => `${hour}=${sum.toFixed()}`)
        .sort()
        .join(' ');
    });
    return { scopeId, samples, used };
  });

const target = { job: 'node', instance: 'one' };
const samples = [
  ...random.flatMap((scope) => scope.samples),
  // It shows that the server was watching when the others began.
  ...series('random', {}, every(30, -150, 30 * 60)),
  ...series(
    'edge',
    {},
    every(5, 2.5, 180, (minute) => (minute < 60 ? 7 : 1007)),
  ),
  ...series(
    'inside',
    {},
    every(5, 2.5, 180, (minute) => (minute < 90 ? 7 : 1007)),
  ),
  ...series('outage', {}, [...every(5, 0.5, 60, Math.floor), ...every(5, 240.5, 300, Math.floor)]),
  ...series(
    'reset',
    {},
    [9000, 9100, 9200, 50, 150].map((value, index) => [10 + 10 * index, value] as const),
  ),
  ...series(
    'hourly',
    {},
    every(60, -30, 180, (minute) => minute + 30),
  ),
  ...series('long_hole', {}, [
    [-2 * DAY, 100],
    [30, 900],
    [40, 901],
  ]),
  ...series(
    'mixed',
    { ...target, id: 'old' },
    every(10, -55, 180, (minute) => 1000 + minute),
  ),
  ...series(
    'mixed',
    { ...target, id: 'idle' },
    every(10, -55, 180, () => 2),
  ),
  ...series('mixed', { ...target, id: 'born' }, [
    [70, 40],
    [80, 100],
  ]),
  ...series('mixed', { ...target, id: 'renamed', name: 'before' }, [
    [50, 5000],
    [65, 5010],
  ]),
  ...series('mixed', { ...target, id: 'renamed', name: 'after' }, [
    [75, 5020],
    [125, 5030],
  ]),
  ...series('mixed', { ...target, instance: 'two', id: 'first-scraped' }, [
    [70, 1e9],
    [80, 1e9 + 5],
  ]),
  ...series('broken', {}, [
    [10, 1],
    [20, 3],
    [50, 'NaN'],
    [70, 10],
  ]),
];

describe.each([
  ['Prometheus', startPrometheus],
  ['VictoriaMetrics', startVictoriaMetrics],
])('counter: true on %s', (_, start) => {
  let server: ServerControl & { apiUrl: string };
  beforeAll(async () => {
    server = await start({ openMetrics: openMetrics(samples) });
  }, START_TIMEOUT_MS);
  afterEach(stopPlugins);
  afterAll(() => server.stop());

  const counted = (name: string, extraArgs = {}, groupby: string[] = []) =>
    metric(name, { counter: true, ...extraArgs }, { groupby });
  const read = (...given: Parameters<typeof counted>) =>
    readBothWays(open(server), counted(...given), ['a'], hours(6));

  test('counters with random resets, holes and intervals add up to their growth, batched or not', async () => {
    const scopeIds = random.map(({ scopeId }) => scopeId);
    const rows = await readBothWays(open(server), counted('random', {}, ['id']), scopeIds, PERIODS);
    expect(rows.length).toBeGreaterThan(10 * RUNS);
    for (const { scopeId, used } of random) {
      expect(used.map((_, id) => timeline(rows, { project_id: scopeId, id: `${id}` }))).toEqual(used);
    }
  });

  test.each([
    ["a burst across a period's edge", 'edge', '0=0 1=1000 2=0'],
    ['a burst inside a period', 'inside', '0=0 1=1000 2=0'],
    ['three hours without scrapes', 'outage', '0=55 4=240'],
    ['a reset', 'reset', '0=350'],
    ['one sample a period', 'hourly', '0=60 1=60 2=60'],
    ['a sample that is no number', 'broken', '0=2 1=7'],
  ])('%s', async (_, name, expected) => {
    expect(timeline(await read(name), {})).toBe(expected);
    expect(await doubtsOf(server, counted(name))).toEqual([]);
  });

  test('growth in too long a hole is a doubt, and is billed once the limit allows it', async () => {
    expect(timeline(await read('long_hole'), {})).toBe('0=1');
    expect(await doubtsOf(server, counted('long_hole'))).toMatchObject([
      { code: 'counter-gap', scopeIds: ['a'], window: hours(1)[0] },
    ]);
    expect(timeline(await read('long_hole', { counter_max_gap: 3 * 86_400 }), {})).toBe('0=801');
  });

  test.each([
    ['auto', '1=100', '1=5', '0=5000 1=20 2=10'],
    ['first', '1=60', '1=5', '0=0 1=10 2=10'],
    ['zero', '1=100', '1=1000000005', '0=5000 1=5030 2=10'],
  ])('where new series begin, with counter_start: %s', async (counter_start, ...expected) => {
    const rows = await read('mixed', { counter_start }, ['id']);
    expect(['born', 'first-scraped', 'renamed'].map((id) => timeline(rows, { id }))).toEqual(expected);
  });

  test("a group's growth is that of all its series", async () => {
    expect(timeline(await read('mixed', { counter_start: 'first' }), {})).toBe('0=60 1=135 2=70');
  });
});
