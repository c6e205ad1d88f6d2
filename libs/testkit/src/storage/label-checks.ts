import { JsonNumber } from '@margay/sdk';
import { HOSTILE_NAMES, HOSTILE_TEXTS, sampleFrame, START } from './samples';
import { storageCheck } from './trial';

export const LABEL_CHECKS = [
  storageCheck('any text is safe as a label value, a type, a unit or a description', async (trial) => {
    const samples = HOSTILE_TEXTS.flatMap((text, qty) => [
      { qty, groupby: { id: text } },
      { qty, metadata: { note: text } },
      { qty, type: text, unit: text, description: text },
    ]);
    await trial.append(sampleFrame('a', START, samples));
    await trial.comparePoints();
    for (const key of ['id', 'note', 'type']) {
      await trial.compareTotals({ groupby: [key] });
      await trial.comparePoints({ filters: [[key, HOSTILE_TEXTS]] });
      for (const text of HOSTILE_TEXTS) await trial.compareTotals({ filters: [[key, [text]]] });
    }
  }),

  storageCheck('any text is safe as a label name, and `type` still means the metric type', async (trial) => {
    const samples = HOSTILE_NAMES.flatMap((name, qty) => [
      { qty, groupby: { [name]: `g${qty}` } },
      { qty, metadata: { [name]: `m${qty}` } },
    ]);
    await trial.append(sampleFrame('a', START, samples));
    await trial.comparePoints();
    for (const [i, name] of HOSTILE_NAMES.entries()) {
      await trial.compareTotals({ groupby: [name] });
      await trial.compareTotals({ filters: [[name, [`g${i}`, `m${i}`]]] });
    }
  }),

  storageCheck('scopes stay apart, however alike their ids are', async (trial) => {
    await trial.append(...[...HOSTILE_TEXTS, null].map((scope, qty) => sampleFrame(scope, START, [{ qty }])));
    await trial.compareAll();
    for (const scope of HOSTILE_TEXTS) await trial.compareTotals({ scopeIds: [scope] });
    const third = (remainder: number) => HOSTILE_TEXTS.filter((_, i) => i % 3 === remainder);
    await trial.delete({ scopeIds: third(0), begin: START });
    await trial.compareAll();
    await trial.replace(...third(2).map((scope) => sampleFrame(scope, START, [])));
    await trial.compareAll();
  }),

  storageCheck('long texts that differ only at their end stay apart', async (trial) => {
    const texts = ['1', '2'].map((last) => 'long é '.repeat(300) + last);
    await trial.append(
      ...texts.map((text) =>
        sampleFrame(
          text,
          START,
          texts.map((id) => ({ groupby: { id }, metadata: { note: id } })),
        ),
      ),
    );
    await trial.compareAll();
    await trial.compareTotals({
      groupby: ['note'],
      scopeIds: texts.slice(1),
      filters: [['id', texts.slice(1)]],
    });
  }),

  storageCheck(
    'numbers and booleans come back as they were, and are matched by their text',
    async (trial) => {
      const numbers = ['2', '2.0', '1e3', '12345678901234567890123'].map((text) => new JsonNumber(text));
      const values = [...numbers, '2', true, false, 'True', 'true', null];
      await trial.append(
        sampleFrame(
          'a',
          START,
          values.flatMap((size) => [{ groupby: { size } }, { metadata: { size } }]),
        ),
      );
      await trial.comparePoints();
      await trial.compareTotals({ groupby: ['size'] });
      await trial.expectSum({ qty: '4', price: '0.4', count: 4 }, { filters: [['size', ['2']]] });
      await trial.expectSum({ qty: '6', price: '0.6', count: 6 }, { filters: [['size', ['True', '2.0']]] });
    },
  ),

  storageCheck('points that lack a label form a null group, apart from the empty text', async (trial) => {
    const labels = [{ zone: 'north' }, { zone: '' }, { zone: null }, { other: 'x' }];
    await trial.append(
      sampleFrame(
        'a',
        START,
        labels.flatMap((each) => [{ groupby: each }, { metadata: each }]),
      ),
      sampleFrame(null, START, [{ pushed: true }]),
    );
    for (const groupby of [['zone'], ['zone', 'other'], ['never_seen'], ['project_id'], ['month', 'zone']]) {
      await trial.compareTotals({ groupby });
    }
    await trial.expectSum({ qty: '2', price: '0.2', count: 2 }, { filters: [['zone', ['']]] });
    await trial.comparePoints({ filters: [['never_seen', ['']]] });
  }),

  storageCheck('a label in groupby hides the one of that name in metadata', async (trial) => {
    const samples = ['north', '', null].map((zone) => ({ groupby: { zone }, metadata: { zone: 'south' } }));
    await trial.append(sampleFrame('a', START, [...samples, { metadata: { zone: 'south' } }]));
    await trial.expectSum({ qty: '1', price: '0.1', count: 1 }, { filters: [['zone', ['south']]] });
    await trial.compareTotals({ groupby: ['zone'] });
    await trial.comparePoints();
  }),

  storageCheck(
    'a scope whose label is in metadata, or is a number, is a scope like any other',
    async (trial) => {
      const inMetadata = { groupby: { project_id: undefined }, metadata: { project_id: '7' } };
      const samples = [{}, inMetadata, { groupby: { project_id: 7 } }];
      await trial.append(
        sampleFrame('7', START, samples),
        sampleFrame(null, START, [{ groupby: { project_id: null } }]),
      );
      await trial.expectSum({ qty: '3', price: '0.3', count: 3 }, { scopeIds: ['7'] });
      await trial.compareAll();
      await trial.delete({ scopeIds: ['7'], begin: START });
      await trial.compareAll();
    },
  ),
];
