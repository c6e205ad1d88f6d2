import assert from 'node:assert/strict';
import { DAY, HOUR, sampleFrame, START, type Sample } from './samples';
import { fullQuery, storageCheck } from './harness';

const LARGEST = '999999999999999999.999999999999999999';
const SMALLEST = '0.000000000000000001';

const resource = (id: string, sample: Sample = {}): Sample => ({ ...sample, groupby: { id } });

export const WRITE_CHECKS = [
  storageCheck('an empty store has no totals and no points, and accepts empty writes', async (harness) => {
    await harness.append();
    await harness.replace();
    await harness.append(sampleFrame('a', START, []));
    await harness.replace(sampleFrame('a', START, []));
    await harness.delete({ scopeIds: ['a'], begin: START });
    assert.deepEqual(await harness.driver.total(fullQuery()), []);
    await harness.compareAll();
  }),

  storageCheck('sums are exact to the last digit', async (harness) => {
    const thrice = (scope: string, sample: Sample) =>
      [0, 1, 2].map((i) => sampleFrame(scope, START + i * HOUR, [sample]));
    await harness.append(
      ...thrice('tenths', { qty: '0.1', price: '0.1' }),
      ...thrice('extremes', { qty: LARGEST, price: SMALLEST }),
      sampleFrame('credit', START, [
        resource('1', { qty: '123456789012', price: '1000000000' }),
        resource('2', { qty: 0, price: `-${SMALLEST}` }),
      ]),
      sampleFrame('free', START, [{ qty: 0, price: 0 }]),
    );
    await harness.expectSum({ qty: '0.3', price: '0.3', count: 3 }, { scopeIds: ['tenths'] });
    await harness.expectSum(
      { qty: '2999999999999999999.999999999999999997', price: '0.000000000000000003', count: 3 },
      { scopeIds: ['extremes'] },
    );
    await harness.expectSum(
      { qty: '123456789012', price: '999999999.999999999999999999', count: 2 },
      { scopeIds: ['credit'] },
    );
    await harness.expectSum({ qty: '0', price: '0', count: 1 }, { scopeIds: ['free'] });
    await harness.compareAll();
  }),

  storageCheck('a repeated write, or a repeated prepare, changes nothing', async (harness) => {
    const frame = sampleFrame('a', START, [resource('1'), resource('2')]);
    for (const write of ['append', 'append', 'replace', 'replace', 'append'] as const) {
      await harness[write](frame);
      await harness.driver.prepare?.();
      await harness.expectSum({ qty: '2', price: '0.2', count: 2 });
    }
    await harness.compareAll();
  }),

  storageCheck(
    'append overwrites a point of the same identity, whole, and leaves the others',
    async (harness) => {
      await harness.append(
        sampleFrame('a', START, [
          resource('1', { qty: LARGEST, price: LARGEST, description: 'old' }),
          resource('2'),
        ]),
      );
      await harness.append(
        sampleFrame('a', START, [resource('1', { qty: 5, price: 0, unit: 'GiB' }), resource('3')], 600),
      );
      await harness.expectSum({ qty: '7', price: '0.2', count: 3 });
      await harness.compareAll();
    },
  ),

  storageCheck(
    'points that differ only in metadata, type or the kind of a label are all kept',
    async (harness) => {
      const samples: Sample[] = [
        { metadata: { flavor: 'small' } },
        { metadata: { flavor: 'large' } },
        { groupby: { flavor: 'small' } },
        { metadata: { flavor: 'small' }, type: 'volume' },
        { metadata: { flavor: 'small' }, pushed: true },
        ...['1', 1, 'True', true, '', null].flatMap((size) => [
          { groupby: { size } },
          { metadata: { size } },
        ]),
        {},
      ];
      for (const sample of samples) await harness.append(sampleFrame('a', START, [sample]));
      await harness.expectSum({ qty: '18', price: '1.8', count: 18 });
      await harness.compareAll();
    },
  ),

  storageCheck('equal points of one frame are all kept, and told apart by their rank', async (harness) => {
    const triple = sampleFrame('a', START, [{}, {}, {}]);
    await harness.append(triple);
    await harness.append(triple);
    await harness.expectSum({ qty: '3', price: '0.3', count: 3 });
    await harness.append(sampleFrame('a', START, [{ qty: 10 }]));
    await harness.expectSum({ qty: '12', price: '0.3', count: 3 });
    await harness.replace(sampleFrame('a', START, [{}, {}]));
    await harness.expectSum({ qty: '2', price: '0.2', count: 2 });
    await harness.compareAll();
  }),

  storageCheck('replace changes the given scopes and periods only', async (harness) => {
    const old = [resource('1'), resource('2', { type: 'volume' })];
    await harness.append(
      ...['a', 'b', null].flatMap((scope) =>
        [0, 1, 2, 3].map((i) => sampleFrame(scope, START + i * HOUR, old)),
      ),
    );
    await harness.replace(
      sampleFrame('a', START, [resource('1', { price: 2 }), resource('3')]),
      sampleFrame('a', START + 2 * HOUR, []),
      sampleFrame('b', START + HOUR, [resource('1')]),
      sampleFrame('new', START, [resource('1')]),
    );
    await harness.expectSum({ qty: '6', price: '2.5', count: 6 }, { scopeIds: ['a'] });
    await harness.compareAll();
    await harness.replace(sampleFrame(null, START, []));
    await harness.compareAll();
  }),

  storageCheck(
    'delete drops the given scopes from the given period on, and they can be written again',
    async (harness) => {
      const begins = [-HOUR, 0, HOUR, 2 * HOUR, DAY, 2 * DAY, 40 * DAY].map((offset) => START + offset);
      const frames = ['a', 'b', 'c', null].flatMap((scope) =>
        begins.map((begin) => sampleFrame(scope, begin, [resource('1')])),
      );
      await harness.append(...frames);
      await harness.delete({ scopeIds: [], begin: START });
      await harness.delete({ scopeIds: ['a', 'unknown'], begin: START + HOUR });
      await harness.delete({ scopeIds: ['b'], begin: START + HOUR + 1 });
      await harness.expectSum({ qty: '2', price: '0.2', count: 2 }, { scopeIds: ['a'] });
      await harness.expectSum({ qty: '3', price: '0.3', count: 3 }, { scopeIds: ['b'] });
      await harness.compareAll();
      await harness.append(...frames);
      await harness.compareAll();
    },
  ),

  storageCheck('a read sees what was just written, replaced or deleted', async (harness) => {
    for (let count = 1; count <= 3; count++) {
      const begin = START + count * HOUR;
      await harness.append(sampleFrame('a', begin, [resource('1', { price: 0 })]));
      await harness.replace(sampleFrame('a', begin, [resource('2', { price: 1 })]));
      await harness.append(sampleFrame('a', begin + HOUR, [resource('3')]));
      await harness.delete({ scopeIds: ['a'], begin: begin + HOUR });
      await harness.expectSum({ qty: `${count}`, price: `${count}`, count });
    }
  }),

  storageCheck('writes to different scopes may run at the same time', async (harness) => {
    const work = async (scope: string) => {
      await harness.append(
        ...[0, 1, 2].map((i) => sampleFrame(scope, START + i * HOUR, [resource('1'), resource('2')])),
      );
      await harness.replace(sampleFrame(scope, START, [resource('3')]));
      await harness.delete({ scopeIds: [scope], begin: START + 2 * HOUR });
    };
    await Promise.all(['a', 'b', 'c', 'd'].map(work));
    await harness.expectSum({ qty: '12', price: '1.2', count: 12 });
    await harness.compareAll();
  }),
];
