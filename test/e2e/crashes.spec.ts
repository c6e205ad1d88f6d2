import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { Push, PushStep } from '@margay/core';
import { DataFrame, DataPoint, parseJson, type ScopedFrame, type StorageDriver } from '@margay/sdk';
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

/** Dies at its nth step, and from then on lets nothing of that host reach the database or the store. */
class Fuse {
  private left = Infinity;

  get blown() {
    return this.left < 0;
  }

  set(steps: number) {
    this.left = steps;
  }

  step() {
    if (--this.left < 0) throw new Error('crashed');
  }

  /** Makes a step of the moment before each commit. A crash earlier in the transaction would leave the same. */
  guard(database: InProcessHost['database']) {
    const [transaction, query] = [database.transaction.bind(database), database.query.bind(database)];
    const inside = new AsyncLocalStorage<boolean>();
    const guarded = async <T>(work: () => Promise<T>) => {
      const result = await inside.run(true, work);
      this.step();
      return result;
    };
    database.transaction = (work) => transaction(inside.getStore() ? work : () => guarded(work));
    database.query = (...args) => (this.blown ? Promise.reject(new Error('crashed')) : query(...args));
  }
}

/** A store with no atomicity at all: it writes frame by frame, and a replacement deletes first. */
function piecemeal(store: StorageDriver, between: () => unknown): StorageDriver {
  const emptied = ({ scopeId, frame }: ScopedFrame) => ({ scopeId, frame: new DataFrame(frame.period) });
  const inTurn = async (steps: (() => Promise<void>)[]) => {
    for (const step of steps) {
      await between();
      await step();
    }
    await between();
  };
  return {
    append: (frames) => inTurn(frames.map((frame) => () => store.append([frame]))),
    replace: (frames) =>
      inTurn(frames.flatMap((frame) => [() => store.replace([emptied(frame)]), () => store.append([frame])])),
    delete: ({ scopeIds, begin }) =>
      inTurn(scopeIds.map((id) => () => store.delete({ scopeIds: [id], begin }))),
    total: (query) => store.total(query),
    retrieve: (query) => store.retrieve(query),
    scan: (query) => store.scan(query),
  };
}

const before = (scopeId: string) => billOf([scopeId], [0, 1], 'vm 1 1');

/** Each starts from two rated hours of `vm` at price 1, after which the source has `disk` and the price is 3. */
const WORK = {
  processing: {
    until: 4,
    request: async () => undefined,
    bill: (id: string) => [...before(id), ...billOf([id], [2, 3], 'disk 2 6')],
  },
  reset: {
    until: 2,
    request: (host: InProcessHost, id: string) => host.scopes.reset({ scopeId: [id] }, hour(1)),
    bill: (id: string) => [`${id} 0 vm 1 1`, `${id} 1 disk 2 6`],
  },
  'reprocessing from the source': {
    until: 2,
    request: (host: InProcessHost, id: string) => host.reprocess([id], 0, 1),
    bill: (id: string) => billOf([id], [0, 1], 'disk 2 6'),
  },
  'reprocessing from the store': {
    until: 2,
    request: (host: InProcessHost, id: string) => host.reprocess([id], 0, 1, { source: 'stored' }),
    bill: (id: string) => billOf([id], [0, 1], 'vm 1 3'),
  },
};

describe.each(['the sql store', 'an outside store'])('a crash at every step, on %s', (kind) => {
  it.each(Object.entries(WORK))('leaves the right bill after %s', async (_name, work) => {
    const [state, world, fuse] = [folder(WORLD_FILES), new World(), new Fuse()];
    const outside = kind === 'the sql store' ? undefined : new MemoryStorage();
    const survivor = await openHost(state, world, outside);
    const doomed = await openHost(state, world, outside && piecemeal(outside, () => fuse.step()));
    fuse.guard(doomed.database);

    let crashes = 0;
    for (let crashed = true; crashed; crashes++) {
      const id = `scope-${crashes}`;
      Object.assign(world, new World(), { scopes: [id] });
      await survivor.rate(2);
      await work.request(survivor, id);
      Object.assign(world, { price: '3', usage: () => ({ disk: '2' }) });

      fuse.set(crashes);
      await doomed.rate(work.until).catch(() => undefined);
      await doomed.settled();
      crashed = fuse.blown;
      await survivor.expireLeases();

      expect((await survivor.rate(work.until)).problems).toEqual([]);
      expect(await survivor.bill([id])).toEqual(work.bill(id));
      expect(await survivor.scopes.get(id)).toMatchObject({
        lastProcessed: hour(work.until - 1),
        pendingReset: null,
      });
      // Forgotten, so that later rounds do not look after it.
      await survivor.database.execute('DELETE FROM margay_scope');
    }
    expect(crashes).toBeGreaterThan(outside ? 8 : 5);
    await Promise.all([survivor.close(), doomed.close()]);
  });
});

const pushed = new DataFrame({ begin: hour(1), end: hour(2) }, [
  ['usage', [new DataPoint({ unit: 'unit', qty: 5, price: 7, groupby: { id: 'pushed', project_id: 'a' } })]],
]);

async function push(host: InProcessHost) {
  await host.app.get(PushStep).store(await Push.check([parseJson(pushed.json())], 'project_id'));
}

describe('a processor that freezes in mid-write and wakes up past its lease', () => {
  /** `wakes`: whether it lives to notice, or dies right after its write. */
  it.each(Object.keys(WORK).flatMap((name) => [[name, true] as const, [name, false] as const]))(
    'cannot damage the bill by %s (lives to notice: %s)',
    async (name, wakes) => {
      const [state, world, store, fuse] = [folder(WORLD_FILES), new World(), new MemoryStorage(), new Fuse()];
      world.scopes = ['a'];
      let thaw: () => void;
      const thawed = new Promise<void>((resolve) => (thaw = resolve));
      let frozen = false;
      const other = await openHost(state, world, store);
      const sleeper = await openHost(
        state,
        world,
        piecemeal(store, () => ((frozen = true), thawed)),
        {
          orchestrator: { lease_seconds: '3000' },
        },
      );
      fuse.guard(sleeper.database);
      await other.rate(2);
      await WORK[name].request(other, 'a');
      Object.assign(world, { price: '3', usage: () => ({ disk: '2' }) });
      const sleeping = sleeper.rate(WORK[name].until).catch(() => undefined);
      await eventually(() => frozen);
      const stopped = sleeper.stop();

      await other.expireLeases();
      await other.rate(4);
      Object.assign(world, { price: '10', usage: () => ({ net: '4' }) });
      await other.reprocess(['a'], 0, 3);
      await other.rate(4);
      await push(other);
      const right = [...billOf(['a'], [0, 1, 2, 3], 'net 4 40'), 'a 1 pushed 5 7'].sort();
      expect(await other.bill()).toEqual(right);

      if (!wakes) fuse.set(0);
      thaw();
      await Promise.all([sleeping, stopped]);
      expect(await other.bill()).not.toEqual(right);

      // One that notices asks for a check at once; otherwise the timer or a single run brings it about.
      if (wakes)
        await eventually(
          async () => (await other.takeWork(4), expect(await other.bill()).toEqual(right)),
          20,
        );
      else await other.rate(4);
      expect(await other.bill()).toEqual(right);
      await Promise.all([other.close(), sleeper.close()]);
    },
  );

  it('keeps nothing in the journal once the watch is over', async () => {
    const [world, store] = [new World(), new MemoryStorage()];
    const host = await openHost(folder(WORLD_FILES), world, store);
    jest.spyOn(store, 'append').mockRejectedValueOnce(new Error('no answer'));
    await host.rate(2);
    await host.rate(2);
    const entries = async () => (await host.database.query('SELECT id FROM margay_journal')).length;
    expect(await entries()).toBe(2);

    await host.database.execute('UPDATE margay_journal SET watch_until = 1');
    await host.rate(3);
    await host.rate(3);
    expect(await entries()).toBe(0);
    expect(await host.bill()).toEqual(billOf(['a', 'b'], [0, 1, 2], 'vm 1 1'));
    await host.close();
  });
});

describe.each(['reset', 'reprocessing from the source', 'reprocessing from the store'] as const)(
  'a push beside a %s',
  (name) => {
    let host: InProcessHost;
    let store: MemoryStorage;
    const operation = name === 'reset' ? 'delete' : 'replace';
    const right = [...WORK[name].bill('a'), 'a 1 pushed 5 7'].sort();

    /** Runs `first` just before the store's next such call. */
    function precede(method: 'append' | 'replace' | 'delete' | 'total', first: () => Promise<unknown>) {
      const original = store[method].bind(store) as (argument: unknown) => Promise<never>;
      jest.spyOn(store, method).mockImplementationOnce((argument) => first().then(() => original(argument)));
    }

    beforeEach(async () => {
      const world = Object.assign(new World(), { scopes: ['a'] });
      host = await openHost(folder(WORLD_FILES), world, (store = new MemoryStorage()));
      await host.rate(2);
      await WORK[name].request(host, 'a');
      Object.assign(world, { price: '3', usage: () => ({ disk: '2' }) });
    });
    afterEach(() => host.close());

    it('waits for the write that is in the journal', async () => {
      let pushing: Promise<void>;
      precede(operation, () => Promise.race([(pushing = push(host)), sleep(150)]));
      await host.rate(2);
      await pushing;
      expect(await host.bill()).toEqual(right);
    });

    it('is written again if that came and went while the store was slow to confirm the push', async () => {
      const append = store.append.bind(store);
      jest.spyOn(store, 'append').mockImplementationOnce(async (frames) => {
        precede(operation, () => append(frames));
        await host.rate(2);
      });
      await push(host);
      expect(await host.bill()).toEqual(right);
    });

    if (name !== 'reset') return;

    it('is refused while the write stays unconfirmed', async () => {
      precede(operation, () => Promise.reject(new Error('no answer')));
      await host.rate(2);
      let time = performance.now();
      const clock = jest.spyOn(performance, 'now').mockImplementation(() => (time += 20_000));
      await expect(push(host).finally(() => clock.mockRestore())).rejects.toMatchObject({
        kind: 'unavailable',
      });
      await host.rate(2);
      await push(host);
      expect(await host.bill()).toEqual(right);
    });

    it('is named in the notice if it came while the reset was being prepared', async () => {
      precede('total', () => push(host));
      await host.rate(2);
      await host.rate(2);
      expect(await host.bill()).toEqual(WORK.reset.bill('a'));
      expect((await host.rate(2)).notices).toContainEqual(
        expect.objectContaining({ code: 'pushed-points-dropped' }),
      );
    });
  },
);
