import { DataPoint } from './data-point';
import { parseJson } from './json';

const DICT = {
  vol: { unit: 'GiB', qty: '1.2' },
  rating: { price: '0.04' },
  groupby: { id: 'a', zone: 'north' },
  metadata: { tier: 'ssd', zone: 'south' },
};
const point = DataPoint.fromDict(DICT);

describe('DataPoint', () => {
  it('shows what it was given', () => {
    expect([point.unit, point.qty.toString(), point.price.toString()]).toEqual(['GiB', '1.2', '0.04']);
    expect([point.groupby, point.metadata]).toEqual([DICT.groupby, DICT.metadata]);
    expect(point.desc).toEqual({ id: 'a', zone: 'north', tier: 'ssd' });
  });

  it('costs nothing until it is priced, and refuses a float', () => {
    expect(new DataPoint({ unit: 'u', qty: 1 }).price.toString()).toBe('0');
    expect(() => new DataPoint({ unit: 'u', qty: 0.1 })).toThrow('qty is not a finite decimal');
    expect(() => point.setPrice(0.1)).toThrow('price is not a finite decimal');
  });

  it('cannot be changed, not even through its input', () => {
    const groupby = { id: 'a' };
    const made = new DataPoint({ unit: 'u', qty: 1, groupby });
    groupby.id = 'b';
    expect(made.groupby.id).toBe('a');
    expect([made, made.series, made.groupby, made.metadata, made.desc].every(Object.isFrozen)).toBe(true);
  });

  it('gives a new point of the same series for a new price', () => {
    const priced = point.setPrice('9');
    expect([priced.price.toString(), point.price.toString()]).toEqual(['9', '0.04']);
    expect(priced.series).toBe(point.series);
  });

  it('keeps all else when metadata is added', () => {
    const before = new DataPoint({
      unit: 'u',
      qty: 1,
      price: 2,
      description: 'Disks',
      groupby: { id: 'a' },
      metadata: { a: 'x', b: 'x' },
    });
    const after = before.addMetadata({ b: 'y' });
    expect(after.asDict()).toEqual({ ...before.asDict(), metadata: { a: 'x', b: 'y' } });
    expect([after.description, before.metadata.b]).toEqual(['Disks', 'x']);
  });

  it('gives a frozen dictionary, or on request a copy that may be changed', () => {
    const frozen = point.asDict();
    expect([frozen, ...Object.values(frozen)].every(Object.isFrozen)).toBe(true);
    const copy = point.asDict({ mutable: true });
    Object.assign(copy.groupby, { id: 'b' });
    copy.vol.unit = 'MiB';
    expect([point.groupby.id, point.unit]).toEqual(['a', 'GiB']);
  });

  it('writes and reads the legacy form', () => {
    const legacy = point.json({ legacy: true });
    expect(legacy).toBe(
      '{"vol":{"unit":"GiB","qty":1.2},"rating":{"price":0.04},"desc":{"tier":"ssd","zone":"north","id":"a"}}',
    );
    expect(DataPoint.fromDict(parseJson(legacy)).groupby).toEqual(point.desc);
  });

  it('keeps every digit through JSON', () => {
    const text =
      '{"vol":{"unit":"B","qty":123456789012.000000000001},"rating":{"price":0.000000000000000001},"groupby":{"cpus":2.0},"metadata":{}}';
    expect(DataPoint.fromDict(parseJson(text)).json()).toBe(text);
  });

  it('reads a JavaScript number as its shortest text, and no rating as no price', () => {
    const read = DataPoint.fromDict({ vol: { unit: 'u', qty: 0.1 }, desc: {} });
    expect([read.qty.toString(), read.price.toString()]).toEqual(['0.1', '0']);
  });

  it.each([
    [[], "expected an object (path: 'point')"],
    [{ ...DICT, vol: undefined }, "required key not provided (path: 'point.vol')"],
    [{ ...DICT, vol: { unit: 1, qty: 1 } }, "expected text (path: 'point.vol.unit')"],
    [{ ...DICT, vol: { unit: 'u', qty: NaN } }, "expected a finite number (path: 'point.vol.qty')"],
    [{ ...DICT, rating: { cost: 1 } }, "extra keys not allowed (path: 'point.rating.cost')"],
    [{ ...DICT, metadata: undefined }, "required key not provided (path: 'point.metadata')"],
    [{ ...DICT, desc: {} }, 'give either desc, or groupby and metadata'],
    [{ vol: DICT.vol, metadata: {}, desc: {} }, 'give either desc, or groupby and metadata'],
  ])('refuses a faulty dictionary (%#)', (dict, message) => {
    expect(() => DataPoint.fromDict(dict)).toThrow(message);
  });
});
