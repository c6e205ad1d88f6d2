import { Decimal } from '@margay/sdk';
import fc from 'fast-check';
import { compareGroups } from '../../charges/groups';
import { costGroups } from './cost-groups';

const key = fc.constantFrom('a', 'b', '', null);
const totals = fc
  .uniqueArray(fc.tuple(fc.tuple(key, key, key), fc.integer({ min: -5, max: 5 })), {
    selector: ([group]) => JSON.stringify(group),
  })
  .map((rows) =>
    rows
      .map(([group, n]) => ({ group, qty: new Decimal(1), price: new Decimal(n), count: 1 }))
      .sort(compareGroups),
  );

it('puts each total of both windows into the one group of its keys', () => {
  const property = fc.property(totals, totals, fc.nat(2), (now, before, keyCount) => {
    const idOf = ({ group }) => JSON.stringify(group.slice(0, keyCount));
    const sumOf = (list, id) => list.reduce((sum, total) => sum + (idOf(total) === id ? +total.price : 0), 0);
    const expected = [...new Set([...now, ...before].map(idOf))].map((id) => [
      id,
      sumOf(now, id),
      sumOf(before, id),
    ]);
    const groups = [...costGroups(now, before, { keyCount, partAt: 2 })];
    expect(groups.map((found) => [idOf(found), +found.cost + 0, +found.previous + 0]).sort()).toEqual(
      expected.sort(),
    );
    expect(groups.reduce((sum, { points }) => sum + points, 0)).toBe(now.length + before.length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
