import { DataFrame, DataPoint, parseProvenance, provenanceOf, provenanceText } from '@margay/sdk';
import fc from 'fast-check';
import { carry, frameOf, originOf, pair, withProvenance, type TypedPoint } from './originals';
import { restore } from './recharge-step';

const PERIOD = { period: { begin: 0, end: 3600 } };
const point = fc
  .record({
    type: fc.constantFrom('a', 'b'),
    id: fc.constantFrom('x', 'y', 'z'),
    qty: fc.nat(2),
    origin: fc.constantFrom('collected', 'pushed'),
  })
  .map(({ type, id, qty, origin }): TypedPoint => [
    type,
    new DataPoint({ unit: 'u', qty, groupby: { id }, provenance: provenanceOf(origin, 'unjudged') }),
  ]);
const frame = (minLength: number) =>
  fc.array(point, { minLength, maxLength: 6 }).map((points) => frameOf(PERIOD, points));
const lines = (of: DataFrame) =>
  [...of.iterPoints()].map(([type, own]) => `${type} ${own.series.key} ${own.qty} ${originOf(own)}`).sort();

it('gives back the usage from what is stored, whatever the modules made of it', () => {
  const property = fc.property(frame(0), frame(1), (given, rated) => {
    const paired = pair(given, rated);
    const stored = carry(paired.frame, paired.removed).mapPoints((own) =>
      withProvenance(own, parseProvenance(provenanceText(own.provenance!))!),
    );
    expect(lines(restore(stored).usage)).toEqual(lines(given));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
