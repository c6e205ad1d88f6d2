import fc from 'fast-check';
import { toDecimal } from './decimal';
import { JsonNumber } from './json-number';
import { canonicalLabels, labelText, toLabels } from './labels';
import { Series } from './series';

describe('labels', () => {
  it.each([
    ['', ''],
    [true, 'True'],
    [false, 'False'],
    [new JsonNumber('2.0'), '2.0'],
    [2.5, '2.5'],
    [7n, '7'],
    [toDecimal('1e-8'), '0.00000001'],
    [['a', 1], '["a",1]'],
    [{ a: null }, '{"a":null}'],
    [null, null],
    [undefined, null],
  ])('spells %p as %p', (value, text) => {
    expect(labelText(toLabels({ label: value }).label)).toBe(text);
  });

  it.each([NaN, Infinity, new Date(0), () => 1])('refuses %p by the name of its label', (value) => {
    expect(() => toLabels({ size: value })).toThrow("label 'size' must be text");
  });

  it('takes any text as a name, and inherits none', () => {
    const labels = toLabels(JSON.parse('{"__proto__":"a"}'));
    expect(Object.entries(labels)).toEqual([['__proto__', 'a']]);
    expect(labels.constructor).toBeUndefined();
  });

  it('has one canonical form in any order, from which the labels can be read again', () => {
    const entries = fc.uniqueArray(fc.tuple(fc.string(), fc.string({ unit: 'binary' })), {
      selector: ([name]) => name,
    });
    fc.assert(
      fc.property(entries, (pairs) => {
        const text = canonicalLabels(toLabels(Object.fromEntries(pairs)));
        expect(canonicalLabels(toLabels(Object.fromEntries(pairs.toReversed())))).toBe(text);
        expect(JSON.parse(text)).toEqual(Object.fromEntries(pairs));
      }),
      { seed: 1 },
    );
  });
});

describe('Series', () => {
  it('overlays metadata with groupby', () => {
    const series = new Series({ unit: 'u', groupby: { a: 'g' }, metadata: { a: 'm', b: 'm' } });
    expect({ ...series.desc }).toEqual({ a: 'g', b: 'm' });
    expect(series.desc).toBe(series.desc);
  });

  it('has a key that tells the place and the kind of a label', () => {
    const inputs = [
      {},
      { groupby: { a: '1' } },
      { metadata: { a: '1' } },
      { groupby: { a: 1 } },
      { groupby: { a: null } },
    ];
    expect(inputs.map((labels) => new Series({ unit: 'u', ...labels }).key)).toEqual([
      '[{},{}]',
      '[{"a":"1"},{}]',
      '[{},{"a":"1"}]',
      '[{"a":1},{}]',
      '[{"a":null},{}]',
    ]);
  });
});

test('canonical labels are right however many lists of names alternate', () => {
  for (const index of [...Array(20).keys(), 0, 19]) {
    const labels = toLabels({ z: 'last', [`n${index}`]: index });
    expect(canonicalLabels(labels)).toBe(`{"n${index}":${index},"z":"last"}`);
  }
});

it('shares labels that are finished, and checks any others again', () => {
  const finished = toLabels({ id: 'a' });
  expect(toLabels(finished)).toBe(finished);
  const open = Object.assign(Object.create(null), { id: 'a' });
  expect(toLabels(open)).not.toBe(open);
  expect(labelText(toLabels(Object.freeze(Object.assign(open, { cpus: 2 }))).cpus)).toBe('2');
});
