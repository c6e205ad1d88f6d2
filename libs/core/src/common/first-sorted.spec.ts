import { Pacer } from '@margay/sdk';
import fc from 'fast-check';
import { firstSorted } from './first-sorted';

it('gives the beginning of a stable sort', async () => {
  const compare = (a, b) => a.rank - b.rank;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.nat(20), { maxLength: 300, size: 'max' }),
      fc.nat(250),
      async (ranks, count) => {
        const items = ranks.map((rank, index) => ({ rank, index }));
        expect(await firstSorted(items, count, compare, new Pacer())).toEqual(
          items.toSorted(compare).slice(0, count),
        );
      },
    ),
    { seed: 22 },
  );
});
