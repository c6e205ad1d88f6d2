import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { SharedMetrics } from '@margay/core';
import { UnavailableError } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import {
  billOf,
  hour,
  openHost,
  World,
  WORLD_FILES,
  type InProcessHost,
} from '../support/in-process/in-process-host';
import { eventually } from '../support/margay';
import { scratchFolders } from '../support/scratch';

const folder = scratchFolders();
const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const MANY = range(20).map((index) => `s${index}`);

let world: World;
let state: string;
let host: InProcessHost;

async function open(conf = {}, store?: MemoryStorage) {
  host = await openHost(state, world, store, conf);
}

beforeEach(() => {
  world = new World();
  state = folder(WORLD_FILES);
});
afterEach(() => host.close());

describe('failures', () => {
  it('holds back only the guilty scope, at the guilty period, and completes it later', async () => {
    world.scopes = MANY;
    world.usage = (scopeId, index) =>
      scopeId === 's7' && index === 6 ? Promise.reject(new Error('bad query')) : { vm: '1' };
    await open();

    const error = 'period 2026-11-02T06:00:00Z: collector file, metric usage: bad query';
    expect((await host.rate(10)).problems).toEqual([{ scopeId: 's7', error }]);
    const innocent = MANY.filter((id) => id !== 's7');
    expect(await host.bill()).toEqual(
      [...billOf(innocent, range(10), 'vm 1 1'), ...billOf(['s7'], range(6), 'vm 1 1')].sort(),
    );
    expect(await host.scopes.get('s7')).toMatchObject({
      lastProcessed: hour(5),
      lastError: error,
      nextRetry: expect.any(Number),
    });

    world.usage = () => ({ vm: '1' });
    expect((await host.rate(10)).problems).toEqual([]);
    expect(await host.bill()).toEqual(billOf(MANY, range(10), 'vm 1 1'));
    expect(await host.scopes.get('s7')).toMatchObject({ lastError: null, nextRetry: null });
  });

  it('does not split a batch in an outage, and waits before it tries again', async () => {
    world.scopes = MANY;
    const usage = (world.usage = jest.fn(() => Promise.reject(new UnavailableError('down'))));
    await open({ orchestrator: { retry_seconds: '600' } });

    expect((await host.rate(3)).problems).toHaveLength(MANY.length);
    expect(usage.mock.calls.length).toBeLessThanOrEqual(MANY.length);
    expect(await host.takeWork(3)).toEqual([]);
    expect(await host.bill()).toEqual([]);
  });

  it('rates all other scopes while one hangs', async () => {
    world.scopes = MANY;
    world.usage = (scopeId, _index, signal) =>
      scopeId === 's7' ? once(signal, 'abort').then(() => ({})) : { vm: '1' };
    await open({ orchestrator: { split_after_seconds: '0.2', collector_request_timeout: '0' } });

    const running = host.rate(30);
    const others = billOf(
      MANY.filter((id) => id !== 's7'),
      range(30),
      'vm 1 1',
    );
    await eventually(async () => expect(await host.bill()).toEqual(others));
    await host.stop();
    expect((await running).problems).toEqual([{ scopeId: 's7', error: 'not finished' }]);
    expect(await host.bill()).toEqual(others);
  });

  it('does not split a slow batch whose collector reports progress', async () => {
    const sizes: number[] = [];
    world.scopes = ['a', 'b'];
    world.collector = {
      async collectBatch({ scopeIds, progress }) {
        sizes.push(scopeIds.length);
        const beat = setInterval(progress!, 20);
        await new Promise((resolve) => setTimeout(resolve, 600));
        clearInterval(beat);
        return [];
      },
    };
    await open({ orchestrator: { split_after_seconds: '0.2' } });

    expect((await host.rate(1)).problems).toEqual([]);
    expect(new Set(sizes)).toEqual(new Set([2]));
  });

  it('holds back only the scope whose points the store refuses, and a reset is the way out', async () => {
    const store = new MemoryStorage();
    const append = store.append.bind(store);
    store.append = (frames) =>
      frames.some(({ frame }) => frame.json().includes('poison'))
        ? Promise.reject(new Error('refused'))
        : append(frames);
    world.usage = (scopeId) => ({ [scopeId === 'a' ? 'poison' : 'vm']: '1' });
    await open({}, store);

    expect((await host.rate(2)).problems).toEqual([
      { scopeId: 'a', error: 'replay: storage world: refused' },
    ]);
    expect(await host.bill()).toEqual(billOf(['b'], [0, 1], 'vm 1 1'));

    world.usage = () => ({ vm: '1' });
    await host.scopes.reset({ scopeId: ['a'] }, hour(0));
    expect((await host.rate(2)).problems).toEqual([]);
    expect(await host.bill()).toEqual(billOf(['a', 'b'], [0, 1], 'vm 1 1'));
  });

  it('names a point that is too large, and skips NaN beside good usage', async () => {
    world.usage = (scopeId) => (scopeId === 'a' ? { vm: '1e18' } : { vm: '1', nan: 'NaN', inf: '+Inf' });
    await open();
    const { problems, skipped } = await host.rate(1);
    expect(problems).toEqual([
      { scopeId: 'a', error: expect.stringMatching(/the point \{"id":"vm"\} at .* below 10\^18/) },
    ]);
    expect([skipped, await host.bill()]).toEqual([2, ['b 0 vm 1 1']]);
  });
});

describe('batches', () => {
  const resources = (count: number) => Object.fromEntries(range(count).map((id) => [`vm${id}`, '1']));

  async function sizesOfWrites(untilHour: number, batch_points: string) {
    const store = new MemoryStorage();
    const append = jest.spyOn(store, 'append');
    await open({ orchestrator: { batch_points } }, store);
    expect((await host.rate(untilHour)).problems).toEqual([]);
    return append.mock.calls.map(([frames]) => frames.reduce((sum, { frame }) => sum + frame.size, 0));
  }

  it('are shaped by the size of a new scope, whose first period is not written apart', async () => {
    world.usage = (scopeId) => resources(scopeId === 'a' ? 2 : 100);
    const sizes = await sizesOfWrites(24, '1000');
    expect(sizes).toContain(2 * 24);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(1000);
    expect(await host.bill()).toHaveLength(102 * 24);
  });

  it('of one period hold fewer points, since each is a series of its own', async () => {
    world.scopes = MANY;
    world.usage = () => resources(50);
    expect(await sizesOfWrites(1, '1000')).toEqual([250, 250, 250, 250]);
  });
});

describe('a card that is applied with reprocessing', () => {
  const repricedFrom2 = (scopes: string[]) =>
    [...billOf(scopes, [0, 1], 'vm 1 1'), ...billOf(scopes, [2, 3, 4, 5], 'vm 1 2')].sort();

  /** Does `work` before the store's next call of `method`. */
  function before(store: MemoryStorage, method: 'append' | 'total', work: () => Promise<unknown>) {
    const original = store[method].bind(store) as (argument: unknown) => Promise<never>;
    jest.spyOn(store, method).mockImplementationOnce((argument) => work().then(() => original(argument)));
  }

  it.each([1, 4])('reaches the batch that is being written, after %i rated periods', async (rated) => {
    const store = new MemoryStorage();
    await open({}, store);
    await host.rate(rated);
    before(store, 'append', () => host.reprice('2', 2));
    expect((await host.rate(6)).problems).toEqual([]);
    expect(await host.bill()).toEqual(repricedFrom2(['a', 'b']));
  });

  it('reaches a write that is replayed afterwards', async () => {
    const store = new MemoryStorage();
    await open({}, store);
    before(store, 'append', () => Promise.reject(new UnavailableError('down')));
    expect((await host.rate(6)).problems).toHaveLength(2);
    await host.reprice('2', 2);
    expect((await host.rate(6)).problems).toEqual([]);
    expect(await host.bill()).toEqual(repricedFrom2(['a', 'b']));
  });

  it('reaches the periods and scopes that are rated while it looks for stored charges', async () => {
    const store = new MemoryStorage();
    await open({}, store);
    await host.rate(3);
    world.scopes = ['a', 'b', 'c'];
    before(store, 'total', () => host.rate(6));
    await host.reprice('2', 2);
    expect((await host.rate(6)).problems).toEqual([]);
    expect(await host.bill()).toEqual(repricedFrom2(['a', 'b', 'c']));
  });

  it('makes no task for later batches, and none is made without being asked for', async () => {
    const store = new MemoryStorage();
    await open({}, store);
    await host.reprice('2', 0);
    before(store, 'append', () => host.reprice('3', 0, false));
    await host.rate(2);
    expect([await host.tasks.list(), await host.bill()]).toEqual([[], billOf(['a', 'b'], [0, 1], 'vm 1 2')]);
  });
});

describe('reset and reprocessing', () => {
  it('touch one scope only, also while that scope is being rated', async () => {
    await open({ orchestrator: { batch_points: '4' } });
    await host.rate(3);
    let asked = false;
    world.usage = async (scopeId, index) => {
      if (scopeId === 'a' && index === 5 && !asked) {
        asked = true;
        await host.reprocess(['a'], 0, 2);
        await host.scopes.reset({ scopeId: ['a'] }, hour(1) + 1);
      }
      return { vm: '2' };
    };

    expect((await host.rate(8)).problems).toEqual([]);
    expect(await host.bill()).toEqual(
      [
        ...billOf(['a'], range(8), 'vm 2 2'),
        ...billOf(['b'], [0, 1, 2], 'vm 1 1'),
        ...billOf(['b'], [3, 4, 5, 6, 7], 'vm 2 2'),
      ].sort(),
    );
    expect(await host.tasks.list()).toMatchObject([{ status: 'finished', current: hour(2) }]);
  });

  it('never skips periods by a reset to the future', async () => {
    await open();
    await host.rate(1);
    await host.scopes.reset({}, hour(3));
    await host.rate(4);
    expect(await host.bill()).toEqual(billOf(['a', 'b'], range(4), 'vm 1 1'));
  });

  it('stops a task where the source has forgotten stored usage, unless told to accept that', async () => {
    await open();
    await host.rate(4);
    world.usage = (scopeId, index) => (scopeId === 'a' && index === 2 ? {} : { vm: '2' });
    await host.reprocess(['a', 'b'], 0, 3);

    expect((await host.rate(4)).problems).toEqual([
      { scopeId: 'a', error: expect.stringContaining('no usage where 1 points') },
    ]);
    expect(await host.tasks.list({ order: 'asc' })).toMatchObject([
      { status: 'stopped', current: hour(1) },
      { status: 'finished' },
    ]);
    expect((await host.bill()).slice(0, 4)).toEqual(['a 0 vm 2 2', 'a 1 vm 2 2', 'a 2 vm 1 1', 'a 3 vm 1 1']);

    await host.reprocess(['a'], 2, 3, { acceptEmpty: true });
    await host.rate(4);
    expect((await host.bill()).slice(0, 3)).toEqual(['a 0 vm 2 2', 'a 1 vm 2 2', 'a 3 vm 2 2']);
  });

  it('does not let a long task starve the current periods', async () => {
    await open({ orchestrator: { batch_points: '2' } });
    await host.rate(40);
    await host.reprocess(['a', 'b'], 0, 39);
    for (let turn = 0; turn < 4; turn++) await host.takeWork(41);
    expect(await host.scopes.list()).toMatchObject([
      { lastProcessed: hour(40) },
      { lastProcessed: hour(40) },
    ]);
    expect(await host.tasks.list()).toMatchObject([{ status: 'pending' }, { status: 'pending' }]);
  });

  it('neither doubles nor skips time when the length of the period changes', async () => {
    world.scopes = ['a'];
    await open();
    await host.rate(1);
    await host.close();
    await open({ collect: { period: '1800' } });
    await host.rate(2);

    expect(await host.bill()).toEqual(billOf(['a'], [0, 1, 1.5], 'vm 1 1'));
    await expect(host.scopes.reset({}, hour(0.5))).rejects.toThrow(
      'lasted 3600 s before 2026-11-02T01:00:00Z',
    );
    await host.scopes.reset({}, hour(0));
    await host.rate(2);
    expect(await host.bill()).toEqual(billOf(['a'], [0, 0.5, 1, 1.5], 'vm 1 1'));
  });
});

describe('a change of configuration', () => {
  it('carries out a pending task by the length that its periods had', async () => {
    await open();
    await host.rate(4);
    await host.reprocess(['a'], 0, 3);
    await host.close();
    await open({ collect: { period: '7200' } });
    world.usage = () => ({ vm: '2' });
    await host.rate(4);
    expect(await host.tasks.list()).toMatchObject([{ status: 'finished', periodsDone: 4, periodsTotal: 4 }]);
    expect(await host.bill()).toEqual([
      ...billOf(['a'], range(4), 'vm 2 2'),
      ...billOf(['b'], range(4), 'vm 1 1'),
    ]);
  });

  it('starts the scopes of a new scope key where the old ones stood', async () => {
    await open();
    await host.rate(2);
    await host.close();
    world.scopes = ['domain'];
    world.usage = (scopeId) => (scopeId === 'domain' ? { vm: '2' } : {});
    await open({ collect: { scope_key: 'domain_id' } });
    await host.rate(3);
    expect(await host.bill()).toEqual([...billOf(['a', 'b'], [0, 1], 'vm 1 1'), 'domain 2 vm 2 2']);
  });
});

describe('discovery', () => {
  it('rates known scopes when the fetcher omits them or gives a bad id, and says so', async () => {
    await open();
    await host.rate(1);
    world.scopes = ['x'.repeat(256), 'c'];
    expect((await host.rate(2)).problems).toEqual([
      { scopeId: null, error: expect.stringContaining('at most 255 characters') },
    ]);
    expect(await host.bill()).toEqual(billOf(['a', 'b', 'c'], [0, 1], 'vm 1 1'));
  });

  it('retires a scope that stays unlisted and unused, and wakes it when it is listed again', async () => {
    world.scopes = ['gone', 'used', 'switched off'];
    world.usage = (scopeId) => (scopeId === 'used' ? { vm: '1' } : {});
    await open({
      fetcher: { deactivate_after: '7200' },
      collect: { first_period: new Date(Date.now() - 86_400_000).toISOString() },
    });
    await host.rate(0);
    await host.scopes.update('switched off', { active: false });
    await host.database.execute('UPDATE margay_scope SET seen_at = 0');
    const active = async () => (await host.scopes.list({ active: [true] })).map(({ scopeId }) => scopeId);

    world.scopes = [];
    await host.rate(Infinity);
    await host.rate(Infinity);
    expect(await active()).toEqual(['used']);

    world.scopes = ['gone', 'switched off'];
    await host.rate(Infinity);
    expect(await active()).toEqual(['gone', 'used']);
  });
});

it('goes on with a single run while batches that gave their leases back still fill every place', async () => {
  world.scopes = MANY.slice(0, 5);
  await open({ orchestrator: { batch_points: '1' } });
  jest.spyOn(host.app.get(SharedMetrics), 'save').mockImplementation(() => sleep(600));

  expect(await host.rate(1)).toMatchObject({ points: 5, problems: [] });
});
