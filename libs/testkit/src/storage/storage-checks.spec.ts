import { Decimal, type StorageDriver } from '@margay/sdk';
import { MemoryStorage } from './memory-storage';
import { STORAGE_CHECKS } from './storage-checks';

type Fault = (sound: StorageDriver) => Partial<StorageDriver>;

const FAULTS: [promise: string, fault: Fault][] = [
  [
    'sums are exact',
    (sound) => ({
      total: async (query) =>
        (await sound.total(query)).map((total) => ({ ...total, qty: new Decimal(total.qty.toNumber()) })),
    }),
  ],
  ['replace changes', (sound) => ({ replace: (frames) => sound.append(frames) })],
  ['append overwrites', (sound) => ({ append: (frames) => sound.replace(frames) })],
  [
    'delete drops',
    (sound) => ({ delete: (request) => sound.delete({ ...request, begin: request.begin + 1 }) }),
  ],
  [
    'scopes stay apart',
    (sound) => ({
      delete: (request) =>
        sound.delete({ ...request, scopeIds: request.scopeIds.flatMap((id) => [id, id.toUpperCase()]) }),
    }),
  ],
  [
    'points that lack a label',
    (sound) => ({
      total: async (query) => (await sound.total(query)).filter(({ group }) => !group.includes(null)),
    }),
  ],
  [
    'filters need every key',
    (sound) => ({
      total: (query) =>
        sound.total({ ...query, scopeIds: query.scopeIds.length === 0 ? 'all' : query.scopeIds }),
    }),
  ],
  [
    'more groups than maxGroups',
    (sound) => ({
      total: async (query) =>
        (await sound.total({ ...query, maxGroups: Infinity })).slice(0, query.maxGroups),
    }),
  ],
  [
    'each point keeps its provenance',
    (sound) => ({
      keepsProvenance: true,
      append: (frames) =>
        sound.append(
          frames.map((scoped) => ({ ...scoped, frame: scoped.frame.mapPoints((p) => p.setPrice(p.price)) })),
        ),
    }),
  ],
  ['pages neither repeat', (sound) => ({ retrieve: (query) => sound.retrieve({ ...query, offset: 0 }) })],
  [
    'paging, scanning and grouping',
    (sound) => ({ total: async (query) => (await sound.total(query)).slice(0, 10_000) }),
  ],
];

function faulty(fault: Fault): StorageDriver {
  const sound = new MemoryStorage();
  const methods = ['append', 'replace', 'delete', 'total', 'retrieve', 'scan'];
  return { ...Object.fromEntries(methods.map((name) => [name, sound[name].bind(sound)])), ...fault(sound) };
}

describe('the model', () => {
  for (const { name, run } of STORAGE_CHECKS) it(name, () => run(async () => new MemoryStorage()));
});

it.each(FAULTS)('catches a driver that breaks "%s"', async (promise, fault) => {
  const check = STORAGE_CHECKS.find(({ name }) => name.startsWith(promise));
  await expect(check.run(async () => faulty(fault))).rejects.toThrow(`Broken promise: ${promise}`);
});
