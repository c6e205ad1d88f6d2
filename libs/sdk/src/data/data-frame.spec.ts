import fc from 'fast-check';
import { DataFrame } from './data-frame';
import { DataPoint } from './data-point';
import { fromUnits } from './decimal';
import { parseJson } from './json';

const HOUR = { begin: 0, end: 3600 };
const PERIOD = { begin: '1970-01-01T00:00:00Z', end: '1970-01-01T01:00:00Z' };
const [one, two, three] = [1, 2, 3].map((qty) => new DataPoint({ unit: 'u', qty, groupby: { id: 'a' } }));
const frame = new DataFrame(HOUR, [
  ['cpu', [one]],
  ['disk', [two]],
  ['cpu', [three]],
  ['none', []],
]);

describe('DataFrame', () => {
  it('gathers points by type and leaves out types that have none', () => {
    expect([...frame.entries()]).toEqual([
      ['cpu', [one, three]],
      ['disk', [two]],
    ]);
    expect([...frame.iterPoints()]).toEqual([
      ['cpu', one],
      ['cpu', three],
      ['disk', two],
    ]);
    expect([frame.size, frame.points('none')]).toEqual([3, []]);
    expect([frame.start, frame.end]).toEqual([new Date(PERIOD.begin), new Date(PERIOD.end)]);
  });

  it('cannot be changed, not even through its input or its dates', () => {
    const points = [one];
    const made = new DataFrame(HOUR, [['cpu', points]]);
    points.push(two);
    made.start.setTime(5000);
    expect([made.points('cpu'), made.start.getTime()]).toEqual([[one], 0]);
    expect([made, made.period, made.points('cpu')].every(Object.isFrozen)).toBe(true);
  });

  it('gives new frames for added and changed points', () => {
    const empty = new DataFrame(HOUR);
    expect([empty.addPoints('cpu', [one, one]).size, empty.size]).toEqual([2, 0]);
    const priced = frame.mapPoints((point, type) => point.setPrice(type.length));
    const prices = (of) => [...of.iterPoints()].map(([, point]) => point.price.toString());
    expect([prices(priced), prices(frame)]).toEqual([
      ['3', '3', '4'],
      ['0', '0', '0'],
    ]);
  });

  it.each([
    [0.5, 2],
    [0, NaN],
    [5, 5],
    [5, 4],
  ])('refuses a period from %p to %p', (begin, end) => {
    expect(() => new DataFrame({ begin, end })).toThrow('a period runs from a whole second to a later one');
  });

  it('gives a frozen dictionary, or on request a copy that may be changed', () => {
    const frozen = frame.asDict();
    expect([frozen, frozen.period, frozen.usage, frozen.usage.cpu].every(Object.isFrozen)).toBe(true);
    expect(frame.asDict({ mutable: true }).usage.cpu.pop()).toEqual(three.asDict());
    expect(frame.points('cpu')).toHaveLength(2);
  });

  it('writes the legacy form', () => {
    expect(JSON.parse(new DataFrame(HOUR, [['cpu', [one]]]).json({ legacy: true }))).toEqual({
      period: PERIOD,
      usage: { cpu: [{ vol: { unit: 'u', qty: 1 }, rating: { price: 0 }, desc: { id: 'a' } }] },
    });
  });

  it('takes dates for the period', () => {
    expect(DataFrame.fromDict({ period: { begin: frame.start, end: frame.end }, usage: {} }).period).toEqual(
      HOUR,
    );
  });

  it('survives the trip through JSON with any names and amounts', () => {
    const name = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', 'constructor', 'type'));
    const labels = fc.dictionary(name, fc.oneof(name, fc.boolean(), fc.constant(null)), { maxKeys: 3 });
    const amount = fc.bigInt({ min: -(10n ** 35n), max: 10n ** 35n }).map(fromUnits);
    const point = fc.record({ unit: name, qty: amount, price: amount, groupby: labels, metadata: labels });
    const points = fc.array(
      point.map((input) => new DataPoint(input)),
      { maxLength: 3 },
    );
    const contents = (of) =>
      [...of.iterPoints()].map(([type, p]) => [type, p.unit, p.series.key, p.qty, p.price].join()).sort();
    fc.assert(
      fc.property(fc.array(fc.tuple(name, points), { maxLength: 3 }), (usage) => {
        const written = new DataFrame(HOUR, usage);
        expect(contents(DataFrame.fromDict(parseJson(written.json())))).toEqual(contents(written));
      }),
      { seed: 1 },
    );
  });

  it.each([
    [{ usage: {} }, "required key not provided (path: 'frame.period')"],
    [{ period: { ...PERIOD, end: 'soon' }, usage: {} }, "(path: 'frame.period.end')"],
    [{ period: { ...PERIOD, begin: new Date(NaN) }, usage: {} }, "(path: 'frame.period.begin')"],
    [{ period: { ...PERIOD, end: PERIOD.begin }, usage: {} }, 'the end must come after the begin'],
    [{ period: PERIOD, usage: { cpu: {} } }, "expected a list (path: 'frame.usage.cpu')"],
    [{ period: PERIOD, usage: { cpu: [one.asDict(), {}] } }, "(path: 'frame.usage.cpu[1].vol')"],
  ])('refuses a faulty dictionary (%#)', (dict, message) => {
    expect(() => DataFrame.fromDict(dict)).toThrow(message);
  });
});

test('mapping gives the same frame only if no point changed', () => {
  const points = [1, 2].map((qty) => new DataPoint({ unit: 'GiB', qty }));
  const frame = new DataFrame({ begin: 0, end: 60 }, [['disk', points]]);
  expect(frame.mapPoints((point) => point)).toBe(frame);
  const changed = frame.mapPoints((point) => (point === points[0] ? point.setPrice(5) : point));
  expect(changed.points('disk').map(({ price }) => price.toFixed())).toEqual(['5', '0']);
});
