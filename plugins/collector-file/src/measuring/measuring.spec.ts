import { Decimal } from '@margay/sdk';
import fc from 'fast-check';
import { BEGIN, brief, fileSource, hours, hoursOf } from '../../../../test/support/in-process/file-source';
import { scratchFolders } from '../../../../test/support/scratch';

const folder = scratchFolders();
const csv = (...lines: string[]) => `${lines.join('\n')}\n`;
const source = (content: string, options = {}) => fileSource(folder({ 'u.csv': content }), options);
const READINGS = 'time,metric,value,project_id,id';
const SPANS = 'start,end,metric,value,project_id,id';

describe('columns by configuration', () => {
  test('several value columns are each a metric', async () => {
    const { total } = source(
      csv('Day,Clock,Team,PAGES,Scans', '2026-11-02,9:00,a,10,', '2026-11-02,10:00,a,5,2'),
      {
        time_column: 'day, clock',
        scope_column: 'team',
        value_columns: 'Pages, Scans',
      },
    );
    expect([await total('Pages'), await total('Scans')]).toEqual(['15', '2']);
  });

  test('nested keys of JSON hold the time, the scope, the value and labels', async () => {
    const row = {
      at: { t: '2026-11-02T09:00Z' },
      who: { org: 'a' },
      use: { what: 'calls', n: 3, by: { app: 'x' }, ms: 70 },
    };
    const path = folder({ 'u.jsonl': JSON.stringify(row) });
    const options = {
      time_column: 'at.t',
      scope_column: 'who.org',
      metric_column: 'use.what',
      value_column: 'use.n',
    };
    const { collect, total } = fileSource(path, options);
    expect((await collect({ name: 'calls', groupby: ['use.by.app'] })).points).toEqual({ 'a x': { 9: '3' } });
    expect(await total({ name: 'calls', value_column: 'use.ms' })).toBe('70');
  });

  test('a file with another name for a groupby column is held back', async () => {
    const servers = (hour: number) =>
      Array.from({ length: 10 }, (_, n) => `2026-11-02 0${hour}:00,cpu,1,a,vm-${n}`);
    const renamed = csv('time,metric,value,project_id,instance_id', ...servers(2));
    for (const files of [{ 'a.csv': csv(READINGS, ...servers(1)), 'b.csv': renamed }, { 'b.csv': renamed }])
      await expect(fileSource(folder(files)).total('cpu')).rejects.toThrow(
        /b\.csv, line \d: there is no column 'id'.*instance_id/,
      );
  });
});

describe('a row that two exports share', () => {
  const header = 'time,metric,value,project_id,id,line_id';
  const files = {
    'a.csv': csv(header, '2026-11-02 01:00,gb,5,a,vm,1'),
    'b.csv': csv(header, '2026-11-02 01:00,gb,5,a,vm,1', '2026-11-02 02:00,gb,7,a,vm,2'),
  };
  const metric = { name: 'gb', aggregation_method: 'sum' };

  test('counts once by its id', async () => {
    expect(await fileSource(folder(files), { id_columns: 'line_id' }).collect(metric)).toMatchObject({
      total: '12',
      doubts: [],
    });
  });

  test('is doubted without one, naming both files', async () => {
    const { total, doubts } = await fileSource(folder(files)).collect(metric);
    expect([total, doubts.map(brief), hoursOf(doubts[0].window)]).toEqual([
      '17',
      ['repeated-rows 1 b.csv:2'],
      [1, 2],
    ]);
    expect(doubts[0].message).toMatch(/b\.csv.*a\.csv/);
  });

  test('is told from an id that does not identify rows', async () => {
    const { doubts } = fileSource(folder(files), { id_columns: 'id' });
    expect((await doubts(metric)).map(brief)).toEqual([expect.stringMatching(/^reused-id /)]);
  });
});

describe('rows that last', () => {
  const row = csv(SPANS, '2026-11-02 09:15,2026-11-02 11:15,x,4,a,vm');

  test('a level is held, and an amount is spread', async () => {
    expect((await source(row).collect('x')).points).toEqual({ 'a vm': { 9: '3', 10: '4', 11: '1' } });
    for (const amount of [{ kind: 'amount' }, { aggregation_method: 'sum' }])
      expect((await source(row).collect({ name: 'x', ...amount })).points).toEqual({
        'a vm': { 9: '1.5', 10: '2', 11: '0.5' },
      });
  });

  test.each(['5400', '01:30:00', '1h30m', 'PT1H30M', '90 min'])(
    'the duration %s is an hour and a half',
    async (text) => {
      const content = csv(`${READINGS},for`, `2026-11-02 09:00,x,2,a,vm,${text}`);
      expect((await source(content, { duration_column: 'for' }).collect('x')).points).toEqual({
        'a vm': { 9: '2', 10: '1' },
      });
    },
  );

  test('daily readings hold for their day if the metric says so, and are doubted if not', async () => {
    const { total, doubts } = source(csv(READINGS, '2026-11-02,gb,100,a,disk', '2026-11-03,gb,100,a,disk'));
    expect(await total({ name: 'gb', duration: '1d' })).toBe('4800');
    expect(await doubts({ name: 'gb', duration: 86400 })).toEqual([]);
    expect((await doubts('gb')).map(brief)).toEqual(['sparse-readings 2 u.csv:2']);
  });

  test('a reading holds only until the next', async () => {
    const { collect } = source(
      csv(READINGS, '2026-11-02 00:00,gb,10,a,disk', '2026-11-02 01:30,gb,20,a,disk'),
    );
    expect((await collect({ name: 'gb', duration: '2h' })).points).toEqual({
      'a disk': { 0: '10', 1: '15', 2: '20', 3: '10' },
    });
  });

  test.each([
    ['2026-11-02 09:00,2026-11-02 08:00', 'line 2: the row ends at 2026-11-02T08:00:00Z, before it starts'],
    ['2026-11-02 09:00,', 'line 2: end is empty; set empty_end'],
  ])('the times %s are refused', async (times, message) => {
    await expect(source(csv(SPANS, `${times},x,1,a,vm`)).total('x')).rejects.toThrow(message);
  });

  test('the parts add up to the whole exactly, wherever a batch ends', async () => {
    const span = fc.tuple(fc.nat(20 * 3600), fc.integer({ min: 1, max: 27 * 3600 }), fc.nat(10 ** 6));
    await fc.assert(
      fc.asyncProperty(
        fc.array(span, { minLength: 1, maxLength: 6 }),
        fc.integer({ min: 1, max: 47 }),
        async (rows, cut) => {
          const lines = rows.map(
            ([at, seconds, value]) => `${BEGIN + at},${BEGIN + at + seconds},x,${value},a,vm`,
          );
          const { total } = source(csv(SPANS, ...lines));
          const held = rows.map(([, seconds, value]) =>
            new Decimal(value * seconds).div(3600).toDecimalPlaces(18),
          );
          for (const [kind, parts] of [
            ['amount', rows.map(([, , value]) => value)],
            ['level', held],
          ] as const) {
            const halves = [
              await total({ name: 'x', kind }, hours(0, cut)),
              await total({ name: 'x', kind }, hours(cut, 48)),
            ];
            expect(Decimal.sum(...halves).toFixed()).toBe(Decimal.sum(...parts).toFixed());
          }
        },
      ),
      { seed: 19, numRuns: 40 },
    );
  });
});

describe('counters', () => {
  const counter = { name: 'net', counter: true };
  const samples = (...rows: [hour: number, value: number][]) =>
    source(csv(READINGS, ...rows.map(([hour, value]) => `${BEGIN + hour * 3600},net,${value},a,vm`)));

  test('growth is billed across edges and a reset, in the period of the later row', async () => {
    const { collect, total } = samples([0, 9000], [1, 9100], [2, 9200], [3, 50], [4, 150]);
    expect((await collect(counter)).points).toEqual({
      'a vm': { 0: '0', 1: '100', 2: '100', 3: '50', 4: '100' },
    });
    expect(await total({ ...counter, counter_start: 'zero' })).toBe('9350');
  });

  test('growth over too long a hole is doubted, also from a later batch', async () => {
    const { collect, total } = samples([0, 10], [30, 500], [31, 510]);
    for (const periods of [hours(0, 48), hours(30, 32)]) {
      const { total, doubts } = await collect(counter, periods);
      expect([total, doubts.map(brief)]).toEqual(['10', ['counter-gap 1 u.csv:3']]);
    }
    expect(await total({ ...counter, counter_max_gap: 200_000 }, hours(30, 32))).toBe('500');
  });

  test('a series that was silent for months does not start from zero again', async () => {
    const { total } = samples([-2400, 900], [1, 950], [2, 960]);
    expect(await total({ ...counter, counter_start: 'zero' })).toBe('10');
  });

  test('two counters of one group, and one whose metadata changes, each keep their base', async () => {
    const rows = [
      '01:00,net,100,a,vm,eth0,s',
      '01:00,net,5,a,vm,eth1,s',
      '02:00,net,130,a,vm,eth0,l',
      '02:00,net,6,a,vm,eth1,l',
    ];
    const { collect } = source(csv(`${READINGS},nic,flavor`, ...rows.map((row) => `2026-11-02 ${row}`)));
    expect((await collect({ ...counter, metadata: ['flavor'] })).points).toEqual({
      'a vm s': { 1: '0' },
      'a vm l': { 2: '31' },
    });
  });

  test('periods add up to the growth, in any order of rows and wherever a batch ends', async () => {
    const step = fc.record({
      wait: fc.integer({ min: 1, max: 4 * 3600 }),
      growth: fc.nat(1000),
      reset: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.array(step, { maxLength: 11 }),
        fc.integer({ min: 1, max: 47 }),
        async (steps, cut) => {
          let [time, value] = [BEGIN, 5000];
          const lines = [`${time},net,${value},a,vm`];
          for (const { wait, growth, reset } of steps) {
            value = reset && growth < value ? growth : value + growth;
            lines.unshift(`${(time += wait)},net,${value},a,vm`);
          }
          const { total } = source(csv(READINGS, ...lines));
          const billed =
            Number(await total(counter, hours(0, cut))) + Number(await total(counter, hours(cut, 48)));
          expect(billed).toBe(steps.reduce((sum, { growth }) => sum + growth, 0));
        },
      ),
      { seed: 19, numRuns: 40 },
    );
  });
});
