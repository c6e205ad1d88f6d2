// Points and periods from before Margay recorded their past.
import { CORE_SCHEMA, StateDatabase } from '@margay/core';
import { DataPoint, STORAGE_DRIVER, type StorageDriver } from '@margay/sdk';
import { Operator, STORES } from '../support/operator/operator';
import { at, Source } from '../support/operator/world';
import { scratchFolders } from '../support/scratch';

const folder = scratchFolders();
const newSource = () =>
  new Source([{ id: 'vm', metric: 'compute', project_id: 'a', team: 'x', usage: () => 100 }]);
let state: string;
let site: Operator;

beforeEach(async () => {
  site = await new Operator((state = folder({})), newSource(), STORES.sql()).restart();
  await site.setPrices({ compute: 1 }, 0);
});
afterEach(() => site.close());

async function forgetProvenance() {
  const store = site.app.get<StorageDriver>(STORAGE_DRIVER);
  const frames = [];
  for await (const { scopeId, frame } of store.scan({
    begin: at(0),
    end: at(100),
    scopeIds: 'all',
    filters: new Map(),
  }))
    frames.push({
      scopeId,
      frame: frame.mapPoints(({ series, qty, price }) => new DataPoint({ series, qty, price })),
    });
  await store.replace(frames);
}

async function totalAt(price: number) {
  await site.setPrices({ compute: price }, 0, true);
  await site.rate(2);
  return site.total();
}

it('refuses to change a quantity a second time, until it is read again', async () => {
  await site.setScript('take 20 off');
  await site.rate(2);
  await forgetProvenance();
  await expect(site.simulate({ compute: 2 }, 0)).rejects.toThrow('would change them twice');
  expect(await totalAt(2)).toBe(160);
  expect(await site.tasks()).toMatchObject([
    { status: 'stopped', lastError: expect.stringContaining('from the source') },
  ]);

  await site.reprocess(['a'], 0, 1);
  await site.rate(2);
  expect(await totalAt(3)).toBe(480);
});

it('runs a new script on quantities that no module had changed, and keeps a credit', async () => {
  await site.rate(2);
  await site.push({ type: 'compute', id: 'credit', qty: 10, labels: { project_id: 'a' } }, -10, 0);
  await forgetProvenance();
  await site.setScript('take 20 off');
  expect([await totalAt(2), await totalAt(3)]).toEqual([310, 470]);
});

it('takes over the one change of period that was recorded, and collects nothing from before it', async () => {
  await site.rate(2);
  await (await site.restart({ period: 3 })).rate(8);
  const database = site.app.get(StateDatabase);
  await database.execute('UPDATE margay_scope SET period_since = ?, earlier_length = 3600', [at(2)]);
  await CORE_SCHEMA.migrations.find(({ name }) => name.startsWith('history-001')).up(database);

  await expect(site.reprocess(['a'], 0, 5)).rejects.toThrow('another length before 2024-03-04T02:00:00Z');
  await site.reprocess(['a'], 2, 5);
  await site.rate(8);
  expect(await totalAt(2)).toBe(1600);
});

it('stops a processor that still has the old scope key', async () => {
  await site.rate(2);
  const other = await new Operator(state, newSource(), STORES.sql()).restart({ scopeKey: 'team' });
  await other.rate(4).finally(() => other.close());
  await expect(site.rate(6)).rejects.toThrow("another processor has changed [collect] scope_key to 'team'");
  expect(await site.total()).toBe(400);
});
