import { Decimal } from './decimal';
import { parseProvenance, provenanceOf, provenanceText } from './provenance';
import { Series } from './series';

const labels = { groupby: { id: 'vm "1", 東京' }, metadata: { flavor: 'a b' }, unit: 'GiB' };

it('has no provenance for no text', () => {
  expect([null, undefined, ''].map(parseProvenance)).toEqual([undefined, undefined, undefined]);
});

it('shares a plain provenance, however it was come by', () => {
  const read = parseProvenance('pushed unjudged');
  expect(read).toEqual({ origin: 'pushed', pricing: 'unjudged' });
  expect(provenanceOf('pushed', 'unjudged')).toBe(read);
  expect(parseProvenance(provenanceText(read))).toBe(read);
  expect(provenanceText(read)).toBe('pushed unjudged');
});

it('tells a point that a module added from one that it left alone', () => {
  expect(parseProvenance(provenanceText(provenanceOf('collected', 'covered', []))).before).toEqual([]);
});

it('reads back what a point was, to the last digit', () => {
  const qty = new Decimal('123456789.123456789012345678');
  const written = provenanceOf('collected', 'covered', [
    { origin: 'collected', qty },
    { origin: 'pushed', qty, type: 'disk', series: new Series(labels) },
    { origin: 'collected', qty, series: new Series({ ...labels, description: 'A disk' }) },
  ]);
  const { before } = parseProvenance(provenanceText(written));
  expect(
    before.map(({ origin, qty, type, series }) => [origin, qty.toFixed(), type, series?.description]),
  ).toEqual([
    ['collected', qty.toFixed(), undefined, undefined],
    ['pushed', qty.toFixed(), 'disk', undefined],
    ['collected', qty.toFixed(), undefined, 'A disk'],
  ]);
  expect([before[0].series, before[1].series]).toEqual([undefined, expect.objectContaining(labels)]);
});
