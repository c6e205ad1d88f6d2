import { MemoryStorage } from '@margay/testkit';
import { Push } from './push';

const point = (id: number) => ({
  vol: { unit: 'u', qty: 1 },
  rating: { price: '0.1' },
  groupby: { id },
  metadata: {},
});
const frame = (fee: object[], end = '2026-11-02T01:00:00Z') => ({
  period: { begin: '2026-11-02T00:00:00Z', end },
  usage: { fee },
});
const many = Array.from({ length: 3000 }, (_, id) => point(id));

it('stores a large push in parts, and keeps points that have the same labels', async () => {
  const store = new MemoryStorage();
  const sizes = [];
  for await (const frames of (await Push.check([frame(many), frame(many)], 'project_id')).parts()) {
    sizes.push(frames[0].frame.size);
    await store.append(frames);
  }
  const query = { begin: 0, end: 2e9, scopeIds: 'all', filters: new Map(), groupby: [], maxGroups: 1 };
  const [{ count, price }] = await store.total(query);
  expect([count, price.toFixed()]).toEqual([6000, '600']);
  expect(Math.max(...sizes)).toBeLessThan(3000);
});

it.each([
  [
    frame([point(0), { ...point(1), vol: { unit: 'u', qty: '1e18' } }]),
    "(path: 'dataframes[1].usage.fee[1]')",
  ],
  [frame([point(2999)], '2026-11-02T02:00:00Z'), 'end at different times'],
  [{ ...frame([]), usage: { fee: 1 } }, "expected a list (path: 'dataframes[1].usage.fee')"],
])('refuses a fault in the last frame before any part is stored', async (last, message) => {
  await expect(Push.check([frame(many), last], 'project_id')).rejects.toThrow(message);
});
