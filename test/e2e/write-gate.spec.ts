import { ChangeLog, WriteGate } from '@margay/core';
import { DataFrame, DataPoint, UnavailableError } from '@margay/sdk';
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
afterEach(() => host.close());

const stampsOfDay = (day: number) =>
  host.app.get(ChangeLog).stamps({ begin: hour(day * 24), end: hour(day * 24 + 24) }, 'all');

function push(scopeId: string | null, index: number) {
  const point = new DataPoint({ unit: 'fee', qty: 1, price: 30, groupby: { id: 'fee' } });
  const frame = new DataFrame({ begin: hour(index), end: hour(index + 1) }, [['fee', [point]]]);
  return host.app.get(WriteGate).append([{ scopeId, frame }]);
}

describe.each([
  ['the embedded store', () => undefined],
  ['a store with a journal', () => new MemoryStorage()],
])('on %s', (_, newStore) => {
  /** The `scope day` of each stamp that `action` changed. */
  async function changedBy(action: () => Promise<unknown>) {
    const read = () => Promise.all([0, 1, 2].map(stampsOfDay));
    const before = await read();
    await action();
    return (await read())
      .flatMap((stamps, day) =>
        [...stamps]
          .filter(([id, { version }]) => version !== before[day].get(id)?.version)
          .map(([id]) => `${id} ${day}`),
      )
      .sort();
  }

  it('records the scopes and days of rating, reprocessing, pushes and resets', async () => {
    const world = new World();
    host = await openHost(folder(WORLD_FILES), world, newStore());
    expect(await changedBy(() => host.rate(48))).toEqual(['a 0', 'a 1', 'b 0', 'b 1']);
    expect(await changedBy(() => host.rate(48))).toEqual([]);

    world.price = '2';
    await host.reprocess(['b'], 30, 32);
    expect(await changedBy(() => host.rate(48))).toEqual(['b 1']);
    expect(await changedBy(() => push('a', 3))).toEqual(['a 0']);
    expect(await changedBy(() => push(null, 50))).toEqual(['null 2']);

    await host.scopes.reset({ scopeId: ['a'] }, hour(40));
    expect(await changedBy(() => host.rate(48))).toEqual(['a 1', 'a 2']);
    expect([...(await stampsOfDay(1)).values()].map(({ settled }) => settled)).toEqual([true, true]);
  });
});

it('keeps a write in doubt that the store never confirmed', async () => {
  const store = new MemoryStorage();
  host = await openHost(folder(WORLD_FILES), new World(), store);
  store.append = () => Promise.reject(new UnavailableError('no reply'));
  await expect(push('a', 0)).rejects.toThrow('no reply');
  expect((await stampsOfDay(0)).get('a')).toEqual({ version: 1, settled: false });
});
