import { OPERATOR, Reports, WriteGate } from '@margay/core';
import { DataFrame, DataPoint, TooLargeError, UnavailableError } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import {
  hour,
  openHost,
  World,
  WORLD_FILES,
  type InProcessHost,
} from '../support/in-process/in-process-host';
import { scratchFolders } from '../support/scratch';

const folder = scratchFolders();
let host: InProcessHost;
let store: MemoryStorage;
let world: World;

beforeEach(async () => {
  [store, world] = [new MemoryStorage(), new World()];
  world.price = '0.000000000000000003';
  host = await openHost(folder(WORLD_FILES), world, store);
  await host.rate(72);
});
afterEach(() => (jest.restoreAllMocks(), host.close()));

const fee = (scopeId: string | null, index: number) => {
  const point = new DataPoint({ unit: 'fee', qty: 1, price: 30, groupby: { project_id: scopeId } });
  return [
    { scopeId, frame: new DataFrame({ begin: hour(index), end: hour(index + 1) }, [['fee', [point]]]) },
  ];
};

/** Checks a summary against the store's own, and gives the hours that the store was asked for. */
async function askedFor(first = 0, end = 72, groupby = ['project_id', 'type'], filters = new Map()) {
  const window = { begin: hour(first), end: hour(end), filters };
  const expected = await store.total({ ...window, groupby, scopeIds: 'all', byPeriod: false, maxGroups: 99 });
  const spy = jest.spyOn(store, 'total');
  const found = await host.app.get(Reports).totals(OPERATOR, window, groupby);
  const lines = (totals) =>
    totals.map(({ group, qty, price, count }) => `${JSON.stringify(group)} ${qty} ${price} ${count}`).sort();
  expect(lines(found)).toEqual(lines(expected));
  const asked = spy.mock.calls.map(
    ([{ begin, end }]) => `${(begin - hour(0)) / 3600}-${(end - hour(0)) / 3600}`,
  );
  spy.mockRestore();
  return asked;
}

it('asks the store once for all its days, and each time for what no kept day covers', async () => {
  await store.append(fee('cloudkitty', 30));
  expect(await askedFor()).toEqual(['0-72']);
  expect(await askedFor()).toEqual([]);
  expect(await askedFor(0, 72, ['day_of_the_year'], new Map([['type', ['usage']]]))).toEqual([]);
  expect(await askedFor(5, 50)).toEqual(['5-24', '48-50']);
  expect(await askedFor(-240, 240)).toEqual(['-240-0', '72-240']);
  expect(await askedFor(0, 72, ['id'])).toEqual(['0-72']);
});

it('asks again for the days of a push, a reprocessing and a reset', async () => {
  await askedFor();
  await host.app.get(WriteGate).append(fee(null, 30));
  expect(await askedFor()).toEqual(['24-48']);
  world.price = '2';
  await host.reprocess(['a'], 3, 4);
  await host.rate(72);
  expect(await askedFor()).toEqual(['0-24']);
  await host.app.get(WriteGate).delete({ scopeIds: ['b'], begin: hour(40) });
  expect(await askedFor()).toEqual(['24-72']);
});

it('keeps nothing of a day on which a write may still land', async () => {
  await askedFor();
  jest.spyOn(store, 'append').mockRejectedValueOnce(new UnavailableError('no answer'));
  await expect(host.app.get(WriteGate).append(fee('a', 30))).rejects.toThrow('no answer');
  expect(await askedFor()).toEqual(['24-48']);
  await store.append(fee('a', 30));
  expect(await askedFor()).toEqual(['24-48']);
});

it('sees within an hour what changed without Margay', async () => {
  await askedFor();
  await store.delete({ scopeIds: ['a'], begin: hour(0) });
  jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_601_000);
  expect(await askedFor()).toEqual(['0-72']);
});

it('keeps the rest of a running month, until something is pushed there', async () => {
  jest.spyOn(Date, 'now').mockReturnValue(hour(70) * 1000);
  expect(await askedFor(0, 240)).toEqual(['0-240']);
  expect(await askedFor(0, 240)).toEqual([]);
  await host.app.get(WriteGate).append(fee('a', 100));
  expect(await askedFor(0, 240)).toEqual(['96-120']);
});

it('reads day by day where the days together have too many groups', async () => {
  const total = store.total.bind(store);
  const spy = jest
    .spyOn(store, 'total')
    .mockImplementation((query) =>
      query.byPeriod ? Promise.reject(new TooLargeError('too many')) : total(query),
    );
  const window = { begin: hour(0), end: hour(72), filters: new Map() };
  const [{ count }] = await host.app.get(Reports).totals(OPERATOR, window);
  expect(spy.mock.calls.map(([{ begin, end }]) => (end - begin) / 3600)).toEqual([72, 24, 24, 24]);
  spy.mockRestore();
  expect(count).toBe(
    (await total({ ...window, groupby: [], scopeIds: 'all', byPeriod: false, maxGroups: 1 }))[0].count,
  );
  expect(await askedFor()).toEqual([]);
});
