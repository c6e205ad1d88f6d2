import { DataPoint, JsonNumber, type PlacedPoint } from '@margay/sdk';
import fc from 'fast-check';
import { Decoder, encodeOwnFields, IdSequence } from './document';

const period = { begin: 1_772_323_200, end: 1_772_326_800 };

it('keeps the stored format: a change here needs a new format version', () => {
  const point = new DataPoint({
    unit: 'GiB',
    qty: '1000000.5',
    price: '-0.000000000000000001',
    groupby: { project_id: 'a' },
    metadata: { tier: 'ssd', vcpus: new JsonNumber('2.0'), zone: null },
  });
  const placed = { scopeId: 'a', period, type: 'disk', point };
  expect(JSON.parse(encodeOwnFields(placed, new IdSequence().next(placed)))).toMatchInlineSnapshot(`
   {
     "format": 1,
     "frame": "rI2DQruyNi0T8KVZo2IbtA.1772323200",
     "id": "rI2DQruyb-VGd684FEz94sRRAIZgLd.1772323200.0000000",
     "point": {
       "begin": "1772323200",
       "end": "1772326800",
       "price": "-0.000000000000000001",
       "qty": "1000000.5",
       "series": "["a","disk","GiB",null,[["project_id","a"]],[["tier","ssd"],["vcpus",2.0],["zone",null]]]",
     },
     "price_0": -1,
     "qty_2": 500000,
     "qty_4": 1,
     "scope": "rI2DQruyNi0T8KVZo2IbtA",
     "slot_0": "[["type","disk"]]",
     "slot_1": "[["project_id","a"]]",
     "slot_22": "[["vcpus","2.0"]]",
     "slot_34": "[["tier","ssd"]]",
     "terms": [
       "["type","disk"]",
       "["project_id","a"]",
       "["tier","ssd"]",
       "["vcpus","2.0"]",
     ],
   }
  `);
});

it('reads back any point as it was written', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', 'type', '\ud800', ''));
  const value = fc.oneof(text, fc.boolean(), fc.constantFrom(null, new JsonNumber('2.50')));
  const labels = fc.array(fc.tuple(text, value)).map((entries) => Object.fromEntries(entries));
  const amount = fc.bigInt(1n - 10n ** 36n, 10n ** 36n - 1n).map((units) => `${units}e-18`);
  const description = fc.option(text, { nil: undefined });
  const point = fc
    .record({ unit: text, description, groupby: labels, metadata: labels, qty: amount, price: amount })
    .map((input) => new DataPoint(input));
  const placed = fc.record({ scopeId: fc.option(text), period: fc.constant(period), type: text, point });
  const facts = ({ point, ...place }: PlacedPoint) => [place, point.json(), point.description];

  const property = fc.property(placed, (written) => {
    const sent = Buffer.from(encodeOwnFields(written, 'id')).toString();
    expect(facts(new Decoder('project_id').own(JSON.parse(sent).point))).toEqual(facts(written));
  });
  fc.assert(property, { seed: 1 });
});
