import assert from 'node:assert/strict';
import { CALENDAR_LABELS, isMargayError } from '@margay/sdk';
import { DAY, HOUR, sampleFrame, START } from './samples';
import { fullQuery, storageCheck, type Query } from './harness';

const range = (length: number) => Array.from({ length }, (_, i) => i);

export const READ_CHECKS = [
  storageCheck('a window holds the periods that begin in it, its end excluded', async (harness) => {
    const edges = [-29 * DAY - HOUR, -29 * DAY, -HOUR, 0, 600, HOUR, 2 * DAY, 33 * DAY, 34 * DAY + HOUR].map(
      (offset) => START + offset,
    );
    await harness.append(
      ...edges.map((begin, i) => sampleFrame('a', begin, [{ qty: 2 ** i, groupby: { id: '1' } }])),
    );
    await harness.expectSum({ qty: '24', price: '0.2', count: 2 }, { begin: START, end: START + HOUR });
    for (const begin of edges) {
      for (const end of edges.filter((edge) => edge >= begin)) await harness.compareTotals({ begin, end });
      await harness.compareTotals({ begin: begin + 1, groupby: ['id'] });
      await harness.comparePoints({ end: begin + 1 });
    }
  }),

  storageCheck(
    'filters need every key and any of its values, and an empty list selects nothing',
    async (harness) => {
      const samples = ['instance', 'volume'].flatMap((type) =>
        range(4).map((qty) => ({
          type,
          qty,
          groupby: { id: `r${qty}` },
          metadata: { flavor: `f${qty % 2}` },
        })),
      );
      await harness.append(...['a', 'b', null].map((scope) => sampleFrame(scope, START, samples)));
      const queries: Query[] = [
        { scopeIds: [] },
        { scopeIds: ['unknown'] },
        { scopeIds: ['a', 'a'] },
        { filters: [['id', []]] },
        {
          filters: [
            ['type', ['volume']],
            ['id', ['r1', 'r2', 'r2']],
            ['flavor', ['f1']],
          ],
        },
        { scopeIds: ['a'], filters: [['project_id', ['b']]] },
        {
          scopeIds: ['a', 'b'],
          filters: [
            ['project_id', ['b']],
            ['flavor', ['f0']],
          ],
        },
      ];
      for (const query of queries) {
        await harness.compareTotals({ ...query, groupby: ['flavor', 'type'] });
        await harness.comparePoints(query, 3);
      }
    },
  ),

  storageCheck('totals group and filter by period, day, week, month and year', async (harness) => {
    const samples = [
      { groupby: { id: '1' } },
      { pushed: true },
      { groupby: { month: 'Thermidor' } },
      { pushed: true, metadata: { year: '2026' } },
    ];
    await harness.append(
      ...range(24).map((i) => sampleFrame(i % 3 ? 'a' : 'b', START + i * 7 * HOUR, samples)),
    );
    await harness.append(
      sampleFrame('a', START + 365 * DAY, samples),
      sampleFrame('a', START + 61, samples, 60),
    );
    for (const other of [[], ['type', 'project_id'], ['id']]) {
      await harness.compareTotals({ groupby: other, byPeriod: true });
      await harness.compareDays({ groupby: other, begin: START + HOUR, end: START + 100 * HOUR });
      await harness.compareTotals({ groupby: [...CALENDAR_LABELS, ...other], begin: START + HOUR });
      for (const key of CALENDAR_LABELS) await harness.compareTotals({ groupby: [key, ...other] });
    }
    const filters = {
      day_of_the_year: ['364', '2'],
      week_of_the_year: ['00'],
      month: ['12', 'Thermidor'],
      year: ['2026'],
    };
    for (const filter of Object.entries(filters)) {
      await harness.compareTotals({ filters: [filter] });
      await harness.comparePoints({ filters: [filter] }, 20);
    }
  }),

  storageCheck('more groups than maxGroups are refused, never cut short', async (harness) => {
    const samples = range(3).map((i) => ({ groupby: { id: `r${i}` }, metadata: { flavor: `f${i}` } }));
    await harness.append(sampleFrame('a', START, samples), sampleFrame('a', START + HOUR, samples));
    const cases: [Query, number][] = [
      [{ groupby: ['id'] }, 3],
      [{ groupby: ['flavor'] }, 3],
      [{ groupby: ['id'], byPeriod: true }, 6],
    ];
    for (const [query, groups] of cases) {
      await harness.compareTotals({ ...query, maxGroups: groups });
      await assert.rejects(harness.driver.total(fullQuery({ ...query, maxGroups: groups - 1 })), (error) =>
        isMargayError(error, 'too-large'),
      );
    }
    await harness.compareTotals({ groupby: ['type'], maxGroups: 1 });
  }),

  storageCheck(
    'pages neither repeat nor skip a point, and stay the same when read again',
    async (harness) => {
      const samples = range(5).map((i) => ({ type: `t${i % 2}`, qty: i, groupby: { id: `r${i % 4}` } }));
      for (const hour of [2, 0, 30])
        await harness.append(...['b', 'a'].map((scope) => sampleFrame(scope, START + hour * HOUR, samples)));
      for (const size of [1, 7])
        assert.deepEqual(await harness.comparePoints({}, size), await harness.comparePoints({}, size));
      assert.deepEqual(await harness.driver.retrieve({ ...fullQuery(), offset: 30, limit: 10 }), {
        total: 30,
        frames: [],
      });
      const all = await harness.driver.retrieve({
        ...fullQuery(),
        offset: 29,
        limit: Number.MAX_SAFE_INTEGER - 29,
      });
      assert.equal(all.frames.length, 1);
    },
  ),

  storageCheck('paging, scanning and grouping hold far past 10,000 points and groups', async (harness) => {
    const samples = range(12_000).map((i) => ({
      qty: `${i}.000000001`,
      price: '0.999999999999999999',
      groupby: { id: `r${i}` },
    }));
    await harness.append(sampleFrame('a', START, samples), sampleFrame('b', START, samples.slice(0, 500)));
    await harness.append(sampleFrame('a', START + HOUR, samples));
    await harness.expectSum({ qty: '144112750.0000245', price: '24499.9999999999999755', count: 24_500 });
    await harness.compareTotals({ groupby: ['id'], byPeriod: true });
    await harness.comparePoints({}, 11_000);
  }),

  storageCheck('one call may name 10,000 scopes', async (harness) => {
    const scopeIds = range(10_000).map((i) => `scope-${i}`);
    await harness.append(...[...scopeIds, 'other'].map((scope) => sampleFrame(scope, START, [{}])));
    await harness.replace(...scopeIds.map((scope) => sampleFrame(scope, START, [{ price: 1 }])));
    await harness.expectSum({ qty: '10000', price: '10000', count: 10_000 }, { scopeIds });
    await harness.compareTotals({ scopeIds, groupby: ['project_id', 'type'] });
    await harness.delete({ scopeIds, begin: START });
    await harness.compareAll();
  }),
];
