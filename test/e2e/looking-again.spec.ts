import assert from 'node:assert';
import { Audit, auditView, BatchRunner, Completeness, Looker, Notices, Reviewer } from '@margay/core';
import { UnavailableError } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import { ChangingSource } from '../support/in-process/changing-source';
import {
  billOf,
  hour,
  openHost,
  WORLD_FILES,
  type InProcessHost,
} from '../support/in-process/in-process-host';
import { scratchFolders, writeFiles } from '../support/scratch';

const folder = scratchFolders();
const signal = new AbortController().signal;
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);
const hours = (from: number, to: number) => ({ begin: hour(from), end: hour(to) });

let source: ChangingSource;
let state: string;
let host: InProcessHost;

const open = async (conf = {}, store?: MemoryStorage) => (host = await openHost(state, source, store, conf));
const notices = async () => (await host.app.get(Notices).list()).notices;
const pending = async () =>
  (await host.app.get(Completeness).of(hours(0, 4), 'all')).scopes.flatMap((scope) => scope.pending);

async function audit(from: number, to: number, more = {}) {
  for await (const event of host.app.get(Audit).run({ ...hours(from, to), ...more }, signal))
    if ('result' in event) return auditView(event.result);
  throw new Error('no result');
}

beforeEach(() => {
  source = new ChangingSource();
  state = folder(WORLD_FILES);
});
afterEach(() => {
  jest.restoreAllMocks();
  return host.close();
});

describe.each([
  ['the sql store', () => undefined],
  ['a store with a journal', () => new MemoryStorage()],
])('on %s', (_name, makeStore) => {
  it('bills the hours of an outage when they arrive, and resolves each notice as far as they did', async () => {
    source.down = [2, 3, 7];
    await open({}, makeStore());
    expect((await host.rate(10)).notices).toMatchObject([
      { code: 'outage', window: hours(2, 4), scopes: { count: 2 } },
      { code: 'outage', window: hours(7, 8) },
    ]);

    source.down = [3];
    const partly = await host.rate(10);
    expect(partly).toMatchObject({
      points: 0,
      late: 4,
      problems: [],
      notices: [{ id: 1, window: hours(3, 4) }],
    });
    source.down = [];
    expect(await host.rate(10)).toMatchObject({ late: 2, notices: [] });
    expect(await host.bill()).toEqual(billOf(['a', 'b'], range(0, 10), 'vm 1 1'));
    expect((await host.app.get(Completeness).of(hours(0, 10), 'all')).complete).toBe(true);
  });

  it('adds and raises what has come late, and never lowers or removes', async () => {
    source.scopes = ['a'];
    for (const index of range(0, 4)) source.set('a', index, { vm: '5', db: '5' });
    await open({}, makeStore());
    await host.rate(4);

    source.set('a', 0, { vm: '7', db: '5', web: '1' });
    source.set('a', 1, { vm: '2', db: '6', credit: '-3' });
    source.set('a', 2, {});
    source.set('a', 3, { vm: '5', renamed: '5' });
    const result = await host.rate(4);
    const bill = [
      ...billOf(['a'], [0], 'vm 7 7', 'db 5 5', 'web 1 1'),
      ...billOf(['a'], [1], 'vm 5 5', 'db 6 6'),
      ...billOf(['a'], [2, 3], 'vm 5 5', 'db 5 5'),
    ];
    expect(await host.bill()).toEqual(bill);
    expect(result).toMatchObject({
      late: 3,
      notices: [
        { code: 'source-has-less', window: hours(1, 3), count: 4 },
        { code: 'source-changed', window: hours(3, 4), count: 1 },
      ],
    });
    expect(await host.rate(4)).toEqual({ ...result, late: 0 });
    expect(await host.bill()).toEqual(bill);

    source.set('a', 2, { vm: '5', db: '5' }, { told: false });
    expect(await audit(0, 4, { fixBy: 'ann' })).toMatchObject({ scheduled_periods: 2 });
    expect((await host.rate(4)).notices).toMatchObject([{ code: 'negative-quantity' }]);
    expect(await audit(0, 4)).toMatchObject({ agree: true, periods: 4 });
  });
});

it('waits ever longer between looks, and makes none once the notice is accepted', async () => {
  source.scopes = ['a'];
  source.down = [1];
  await open({ orchestrator: { retry_seconds: '100' } });
  const start = Date.now();
  const clock = jest.spyOn(Date, 'now').mockReturnValue(start);
  await host.rate(2);
  const asked = jest.spyOn(source, 'usage');
  const looksAt = async (seconds: number) => {
    clock.mockReturnValue(start + seconds * 1000);
    await host.app.get(Looker).queueDoubted({ patient: true });
    await host.app.get(Looker).run({ signal, patient: true });
    return asked.mock.calls.length;
  };
  const counts = [];
  for (const seconds of [99, 100, 299, 300, 699, 700]) counts.push(await looksAt(seconds));
  expect(counts).toEqual([0, 1, 1, 2, 2, 3]);

  await host.app.get(Notices).accept(1, { user: 'ann', reason: 'Lost for good.' });
  expect(await looksAt(100_000)).toBe(3);
  source.down = [1, 2];
  expect((await host.rate(4)).notices).toMatchObject([{ id: 2, window: hours(2, 3) }]);
});

it('keeps a look that fails, says so, and serves the other scopes', async () => {
  await open();
  await host.rate(4);
  for (const scopeId of ['a', 'b']) source.set(scopeId, 1, { vm: '2' });
  const { usage } = source;
  source.usage = (scopeId, ...rest) =>
    scopeId === 'a' ? Promise.reject(new Error('bad row')) : usage(scopeId, ...rest);
  const error = 'collecting period 2026-11-02T01:00:00Z again: collector file, metric usage: bad row';
  expect(await host.rate(4)).toMatchObject({ late: 1, problems: [{ scopeId: 'a', error }] });
  expect(await pending()).toMatchObject([{ kind: 'look', error }]);

  source.usage = usage;
  expect(await host.rate(4)).toMatchObject({ late: 1, problems: [] });
  expect(await pending()).toEqual([]);
});

it('finishes a late write that the store refused at first', async () => {
  const store = new MemoryStorage();
  source.scopes = ['a'];
  await open({}, store);
  await host.rate(2);
  source.set('a', 1, { vm: '2' });
  jest.spyOn(store, 'replace').mockRejectedValueOnce(new UnavailableError('down'));
  expect((await host.rate(2)).problems).not.toEqual([]);
  expect((await host.rate(2)).problems).toEqual([]);
  expect(await host.bill()).toEqual(['a 0 vm 1 1', 'a 1 vm 2 2']);
});

it('does not lose a change that is made while its period is being rated', async () => {
  source.scopes = ['a'];
  await open();
  await host.rate(1);
  const { usage } = source;
  source.usage = async (...asked) => {
    source.usage = usage;
    const values = await usage(...asked);
    source.set('a', 1, { vm: '9' });
    await host.app.get(Reviewer).run(signal);
    await host.app.get(Looker).run({ signal, patient: true });
    return values;
  };
  await host.rate(2);
  expect(await host.bill()).toEqual(['a 0 vm 1 1', 'a 1 vm 9 9']);
});

it('leaves a paused scope alone until it is resumed', async () => {
  await open();
  await host.rate(2);
  await host.scopes.update('a', { active: false });
  source.set('a', 1, { vm: '2' });
  expect(await host.rate(2)).toMatchObject({ late: 0, problems: [] });
  await host.scopes.update('a', { active: true });
  expect(await host.rate(2)).toMatchObject({ late: 1 });
});

it('looks at periods with the bounds that they had', async () => {
  source.scopes = ['a'];
  await open();
  await host.rate(2);
  await host.close();
  await open({ collect: { period: '7200' } });
  await host.rate(4);
  for (const index of [1, 2]) source.set('a', index, { vm: '3' });
  expect(await host.rate(4)).toMatchObject({ late: 2, notices: [] });
  expect(await host.bill()).toEqual(['a 0 vm 1 1', 'a 1 vm 3 3', 'a 2 vm 3 3']);
});

it('does not raise the past because a factor was changed', async () => {
  source.scopes = ['a'];
  await open();
  await host.rate(1);
  await host.close();
  writeFiles(state, { 'metrics.yml': 'metrics:\n  usage: {unit: unit, groupby: [id], factor: 10}\n' });
  await open();
  await host.rate(2);
  source.set('a', 0, { vm: '1' });
  source.set('a', 1, { vm: '2' });
  expect(await host.rate(2)).toMatchObject({
    late: 1,
    notices: [{ code: 'source-changed', window: hours(0, 1) }],
  });
  expect(await host.bill()).toEqual(['a 0 vm 1 1', 'a 1 vm 20 20']);
});

it('doubts the time that falls due while the fetcher fails', async () => {
  const clock = jest.spyOn(Date, 'now').mockReturnValue(hour(4) * 1000);
  await open();
  await host.rate(100);
  source.scopes = { [Symbol.iterator]: () => assert.fail('down') } as never;
  clock.mockReturnValue(hour(5) * 1000);
  expect((await host.rate(100)).notices).toEqual([]);
  clock.mockReturnValue(hour(8) * 1000);
  expect((await host.rate(100)).notices).toMatchObject([
    { code: 'scopes-unknown', scopes: null, window: hours(4, 7) },
  ]);
  expect((await host.app.get(Completeness).of(hours(0, 6), ['a'])).complete).toBe(false);
  expect((await host.app.get(Completeness).of(hours(0, 7), 'all')).unsearched).toBeNull();
  source.scopes = ['a', 'b'];
  expect((await host.rate(100)).notices).toEqual([]);
});

it('takes no skipped point for a late one', async () => {
  source.set('a', 0, { vm: '1', idle: '0' });
  await open({ orchestrator: { skip_datapoints_expression: 'datapoint["vol"]["qty"] == 0' } });
  await host.rate(1);
  source.set('a', 0, { vm: '1', idle: '0' });
  expect(await host.rate(1)).toMatchObject({ late: 0, notices: [] });
  expect(await audit(0, 1)).toMatchObject({ agree: true });
});

it('does not doubt the time before a scope came', async () => {
  await open();
  await host.rate(4);
  source.down = [0, 1];
  source.scopes = ['a', 'b', 'new'];
  expect((await host.rate(4)).notices).toEqual([]);
});

it('an outage across 10,000 scopes is one notice, for one question in each batch', async () => {
  source.scopes = range(0, 10_000).map((index) => `s${index}`);
  source.down = [1, 2];
  source.collector.collectBatch = () => [];
  const vouch = jest.spyOn(source.collector, 'vouch');
  await open();
  let batches = 0;
  host.app.get(BatchRunner).reports.subscribe(({ batch }) => (batches += batch.sizing ? 0 : 1));
  expect((await host.rate(4)).notices).toMatchObject([{ window: hours(1, 3), scopes: { count: 10_000 } }]);
  expect(vouch).toHaveBeenCalledTimes(batches);
  source.down = [];
  expect((await host.rate(4)).notices).toEqual([]);
});

describe('an audit', () => {
  beforeEach(async () => {
    await open();
    await host.rate(8);
    for (const index of [1, 2]) source.set('a', index, { vm: '3' }, { told: false });
    source.set('a', 5, { vm: '0.5' }, { told: false });
    source.set('b', 6, {}, { told: false });
    source.down = [0];
  });

  it('tells what differs from what is gone, and stores nothing', async () => {
    const { differences, ...rest } = await audit(0, 100);
    expect(
      differences.map(
        (row) => `${row.scope_id} ${row.kind} ${row.periods} ${row.stored_qty} ${row.source_qty}`,
      ),
    ).toEqual(['a more 2 2 6', 'a less 1 1 0.5', 'a gone 1 1 0', 'b gone 2 2 0']);
    expect(rest).toMatchObject({
      agree: false,
      periods: 16,
      fixable_periods: 3,
      scheduled_periods: 0,
      unvouched: [{ code: 'outage' }],
    });
    expect(await host.bill()).toEqual(billOf(['a', 'b'], range(0, 8), 'vm 1 1'));
    expect([await notices(), await host.tasks.list()]).toEqual([[], []]);
    expect(await audit(1, 6, { scopeIds: ['b'] })).toMatchObject({ agree: true, periods: 5 });
  });

  it('has just the periods that differ reprocessed, once, and keeps what is gone', async () => {
    expect(await audit(0, 8, { fixBy: 'ann' })).toMatchObject({ scheduled_periods: 3 });
    expect(await audit(0, 8, { fixBy: 'ann' })).toMatchObject({ fixable_periods: 3, scheduled_periods: 0 });
    const tasks = (await host.tasks.list()).map(({ scopeId, start, end }) => [scopeId, start, end]);
    expect(tasks.sort()).toEqual([
      ['a', hour(1), hour(2)],
      ['a', hour(5), hour(5)],
    ]);
    await host.rate(8);
    expect((await audit(0, 8)).differences.map(({ kind }) => kind)).toEqual(['gone', 'gone']);
  });

  it('schedules nothing if it is cancelled', async () => {
    const cancel = new AbortController();
    const events = host.app.get(Audit).run({ ...hours(0, 8), fixBy: 'ann' }, cancel.signal);
    await events.next();
    expect((await events.next()).value).toEqual({ progress: { done: 16, total: 16 } });
    cancel.abort(new Error('cancelled'));
    await expect(events.next()).rejects.toThrow('cancelled');
    expect(await host.tasks.list()).toEqual([]);
  });

  it('never says that they agree when it could not compare', async () => {
    await expect(audit(50, 60)).rejects.toThrow('nothing to audit');
    await expect(audit(0, 8, { scopeIds: ['typo'] })).rejects.toThrow("unknown: 'typo'");
    source.usage = (scopeId, index) =>
      scopeId === 'b' && index === 3 ? Promise.reject(new Error('bad row')) : {};
    await expect(audit(0, 8)).rejects.toThrow(/'b' at 2026-11-02T03:00:00Z.*bad row/);
  });
});
