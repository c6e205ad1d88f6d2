import { JsonNumber } from '@margay/sdk';
import { HOSTILE_NAMES, HOSTILE_TEXTS, sampleFrame, START } from './samples';
import { storageCheck } from './harness';

export const LABEL_CHECKS = [
  storageCheck('any text is safe as a label value, a type, a unit or a description', async (harness) => {
    const samples = HOSTILE_TEXTS.flatMap((text, qty) => [
      { qty, groupby: { id: text } },
      { qty, metadata: { note: text } },
      { qty, type: text, unit: text, description: text },
    ]);
    await harness.append(sampleFrame('a', START, samples));
    await harness.comparePoints();
    for (const key of ['id', 'note', 'type']) {
      await harness.compareTotals({ groupby: [key] });
      await harness.comparePoints({ filters: [[key, HOSTILE_TEXTS]] });
      for (const text of HOSTILE_TEXTS) await harness.compareTotals({ filters: [[key, [text]]] });
    }
  }),

  storageCheck(
    'any text is safe as a label name, and `type` still means the metric type',
    async (harness) => {
      const samples = HOSTILE_NAMES.flatMap((name, qty) => [
        { qty, groupby: { [name]: `g${qty}` } },
        { qty, metadata: { [name]: `m${qty}` } },
      ]);
      await harness.append(sampleFrame('a', START, samples));
      await harness.comparePoints();
      for (const [i, name] of HOSTILE_NAMES.entries()) {
        await harness.compareTotals({ groupby: [name] });
        await harness.compareTotals({ filters: [[name, [`g${i}`, `m${i}`]]] });
      }
    },
  ),

  storageCheck('scopes stay apart, however alike their ids are', async (harness) => {
    await harness.append(
      ...[...HOSTILE_TEXTS, null].map((scope, qty) => sampleFrame(scope, START, [{ qty }])),
    );
    await harness.compareAll();
    for (const scope of HOSTILE_TEXTS) await harness.compareTotals({ scopeIds: [scope] });
    const third = (remainder: number) => HOSTILE_TEXTS.filter((_, i) => i % 3 === remainder);
    await harness.delete({ scopeIds: third(0), begin: START });
    await harness.compareAll();
    await harness.replace(...third(2).map((scope) => sampleFrame(scope, START, [])));
    await harness.compareAll();
  }),

  storageCheck('long texts that differ only at their end stay apart', async (harness) => {
    const texts = ['1', '2'].map((last) => 'long é '.repeat(300) + last);
    await harness.append(
      ...texts.map((text) =>
        sampleFrame(
          text,
          START,
          texts.map((id) => ({ groupby: { id }, metadata: { note: id } })),
        ),
      ),
    );
    await harness.compareAll();
    await harness.compareTotals({
      groupby: ['note'],
      scopeIds: texts.slice(1),
      filters: [['id', texts.slice(1)]],
    });
  }),

  storageCheck(
    'numbers and booleans come back as they were, and are matched by their text',
    async (harness) => {
      const numbers = ['2', '2.0', '1e3', '12345678901234567890123'].map((text) => new JsonNumber(text));
      const values = [...numbers, '2', true, false, 'True', 'true', null];
      await harness.append(
        sampleFrame(
          'a',
          START,
          values.flatMap((size) => [{ groupby: { size } }, { metadata: { size } }]),
        ),
      );
      await harness.comparePoints();
      await harness.compareTotals({ groupby: ['size'] });
      await harness.expectSum({ qty: '4', price: '0.4', count: 4 }, { filters: [['size', ['2']]] });
      await harness.expectSum({ qty: '6', price: '0.6', count: 6 }, { filters: [['size', ['True', '2.0']]] });
    },
  ),

  storageCheck('points that lack a label form a null group, apart from the empty text', async (harness) => {
    const labels = [{ zone: 'north' }, { zone: '' }, { zone: null }, { other: 'x' }];
    await harness.append(
      sampleFrame(
        'a',
        START,
        labels.flatMap((each) => [{ groupby: each }, { metadata: each }]),
      ),
      sampleFrame(null, START, [{ pushed: true }]),
    );
    for (const groupby of [['zone'], ['zone', 'other'], ['never_seen'], ['project_id'], ['month', 'zone']]) {
      await harness.compareTotals({ groupby });
    }
    await harness.expectSum({ qty: '2', price: '0.2', count: 2 }, { filters: [['zone', ['']]] });
    await harness.comparePoints({ filters: [['never_seen', ['']]] });
  }),

  storageCheck('a label in groupby hides the one of that name in metadata', async (harness) => {
    const samples = ['north', '', null].map((zone) => ({ groupby: { zone }, metadata: { zone: 'south' } }));
    await harness.append(sampleFrame('a', START, [...samples, { metadata: { zone: 'south' } }]));
    await harness.expectSum({ qty: '1', price: '0.1', count: 1 }, { filters: [['zone', ['south']]] });
    await harness.compareTotals({ groupby: ['zone'] });
    await harness.comparePoints();
  }),

  storageCheck(
    'a scope whose label is in metadata, or is a number, is a scope like any other',
    async (harness) => {
      const inMetadata = { groupby: { project_id: undefined }, metadata: { project_id: '7' } };
      const samples = [{}, inMetadata, { groupby: { project_id: 7 } }];
      await harness.append(
        sampleFrame('7', START, samples),
        sampleFrame(null, START, [{ groupby: { project_id: null } }]),
      );
      await harness.expectSum({ qty: '3', price: '0.3', count: 3 }, { scopeIds: ['7'] });
      await harness.compareAll();
      await harness.delete({ scopeIds: ['7'], begin: START });
      await harness.compareAll();
    },
  ),
];
