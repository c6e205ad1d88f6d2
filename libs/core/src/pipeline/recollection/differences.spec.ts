import { DataFrame, DataPoint } from '@margay/sdk';
import fc from 'fast-check';
import { compareUsage } from './differences';

const TYPES = new Map([
  ['cpu', 0],
  ['ram', 0],
]);

/** From points such as `cpu 5 id=a flavor=small`. The label `id` is in `groupby`, and `unit` is the unit. */
function frameOf(points: readonly string[]): DataFrame {
  const usage = points.map((text) => {
    const [type, qty, ...pairs] = text.split(' ');
    const {
      id,
      unit = 'u',
      ...metadata
    } = Object.fromEntries(pairs.map((pair) => pair.split('=') as [string, string]));
    return [type!, [new DataPoint({ unit, qty: qty!, groupby: { id }, metadata })]] as const;
  });
  return new DataFrame({ begin: 0, end: 3600 }, usage);
}

const textsOf = (frame: DataFrame) =>
  [...frame.iterPoints()]
    .map(([type, { qty, series }]) => `${type} ${qty.toFixed()} ${series.unit} ${series.key}`)
    .sort();

test.each<[string, string[], string[], string[], string[]?]>([
  [
    'a resize',
    ['cpu 1 id=a flavor=s'],
    ['cpu 1 id=a flavor=s', 'cpu 1 id=a flavor=l'],
    ['cpu more 0 1'],
    ['cpu 1 id=a flavor=s', 'cpu 1 id=a flavor=l'],
  ],
  ['a corrected flavor', ['cpu 1 id=a flavor=s'], ['cpu 1 id=a flavor=l'], ['cpu changed 1 1']],
  ['another unit', ['ram 1 id=a unit=GiB'], ['ram 1024 id=a unit=MiB'], ['ram changed 1 1024']],
  ['a label added to the configuration', ['cpu 1 id=a'], ['cpu 1 id=a flavor=s'], []],
  ['the same, with more usage', ['cpu 1 id=a'], ['cpu 2 id=a flavor=s'], ['cpu changed 1 2']],
  ['a renamed metric', ['core 4 id=a'], ['cpu 4 id=a'], []],
  ['a renamed metric with more usage', ['core 4 id=a'], ['cpu 5 id=a'], ['cpu changed 0 5']],
  [
    'a removed metric',
    ['disk 4 id=a', 'cpu 1 id=a'],
    ['cpu 2 id=a'],
    ['cpu more 1 2'],
    ['disk 4 id=a', 'cpu 2 id=a'],
  ],
  [
    'one type lost, and another late',
    ['cpu 1 id=a'],
    ['ram 2 id=a'],
    ['cpu gone 1 0', 'ram more 0 2'],
    ['cpu 1 id=a', 'ram 2 id=a'],
  ],
  ['a zero that has vanished', ['cpu 0 id=a'], [], []],
  [
    'points with the same labels, in another order',
    ['cpu 1 id=a', 'cpu 2 id=a'],
    ['cpu 2 id=a', 'cpu 1 id=a'],
    [],
  ],
])('%s', (_name, stored, source, expected, billed = stored) => {
  const { differences, raised } = compareUsage(frameOf(stored), frameOf(source), TYPES);
  expect(differences.map((each) => [each.type, each.kind, each.stored, each.source].join(' '))).toEqual(
    expected,
  );
  expect(textsOf(raised)).toEqual(textsOf(frameOf(billed)));
});

test('nothing is ever lowered or removed, and a second look adds nothing', () => {
  const point = fc.tuple(
    fc.constantFrom('cpu', 'ram'),
    fc.integer({ min: -1, max: 3 }),
    fc.constantFrom('a', 'b', 'c'),
  );
  const frame = fc
    .uniqueArray(point, { selector: ([type, , id]) => type + id })
    .map((points) => frameOf(points.map(([type, qty, id]) => `${type} ${qty} id=${id}`)));
  const property = fc.property(frame, frame, (stored, source) => {
    const { raised, isSource, differences } = compareUsage(stored, source, TYPES);
    for (const [type, { series, qty }] of stored.iterPoints())
      expect(
        raised.points(type).filter((kept) => kept.series.key === series.key && kept.qty.gte(qty)),
      ).toHaveLength(1);
    expect([...textsOf(stored), ...textsOf(source)]).toEqual(expect.arrayContaining(textsOf(raised)));
    expect(isSource).toBe(textsOf(raised).join() === textsOf(source).join());
    expect(compareUsage(raised, source, TYPES).differences).toEqual(
      differences.filter(({ kind }) => kind !== 'more'),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
