import fc from 'fast-check';
import { calendarLabels, DataFrame, DataPoint, Series, type Database, type StorageDriver } from '@margay/sdk';
import sql from '@margay/storage-sql';
import { MemoryStorage, STORAGE_CHECKS } from '@margay/testkit';
import { openPluginContext } from '../in-process/plugin-context';
import { describeRepacking } from './sql-repacking';
import { ALL, bill, HOUR, hourOf, T0 } from './search/drivers';

const ROLL_UPS = ['days', 'series_months', 'family_periods', 'family_days', 'family_months'];

/** The contract, and what `sql` promises beyond it. `newConnection` gives a new database's URL, or nothing for SQLite. */
export function describeSqlStorage(newConnection: () => Promise<string | undefined>): void {
  describe('as it is', () => describeDriver(newConnection));
  describe('upgraded from format 1', () => describeRepacking(newConnection));
}

function describeDriver(newConnection: () => Promise<string | undefined>): void {
  let opened: Awaited<ReturnType<typeof openPluginContext>>;
  let database: Database;
  let driver: StorageDriver;

  beforeEach(async () => {
    opened = await openPluginContext(sql, { connection: await newConnection() });
    database = opened.context.database;
    driver = sql.create({}, opened.context);
  });
  afterEach(() => opened.close());

  const rowCount = async (table: string) =>
    (await database.query<{ n: number }>(`SELECT COUNT(*) AS n FROM margay_sql_${table}`))[0].n;

  /** Each of these is answered from another table. */
  async function expectRollUpsToMatchPoints(): Promise<void> {
    const scanned = new MemoryStorage();
    for await (const frame of driver.scan(ALL)) await scanned.append([frame]);
    for (const query of [{}, { end: T0 + 24 * HOUR }, { end: T0 + 23 * HOUR }]) {
      for (const key of ['project_id', 'id'])
        expect(await bill(driver, [key], query)).toEqual(await bill(scanned, [key], query));
    }
  }

  for (const { name, run } of STORAGE_CHECKS) it(name, () => run(async () => driver));

  it("rolls back with the host's transaction, and trusts none of the ids that it had made", async () => {
    const frames = [hourOf('a', 0, [['v', '1']])];
    const failing = database.transaction(async () => {
      await driver.append(frames);
      throw new Error('the lease was lost');
    });
    await expect(failing).rejects.toThrow('the lease was lost');
    expect(await bill(driver)).toEqual([]);
    await driver.append([hourOf('b', 0, [['w', '2']])]);
    await driver.append(frames);
    expect(await bill(driver, ['project_id', 'id'])).toEqual(['a,v: 1 (1)', 'b,w: 2 (1)']);
  });

  it('changes nothing when a write fails at its last statement', async () => {
    await driver.append([0, 1].map((hour) => hourOf('a', hour, [['v', '1']])));
    const execute = database.execute.bind(database);
    const spy = jest
      .spyOn(database, 'execute')
      .mockImplementation((statement, values) =>
        statement.includes('INTO margay_sql_family_months')
          ? Promise.reject(new Error('disk full'))
          : execute(statement, values),
      );
    await expect(driver.replace([hourOf('a', 0, [['w', '2']])])).rejects.toThrow('disk full');
    await expect(driver.delete({ scopeIds: ['a'], begin: T0 + HOUR })).rejects.toThrow('disk full');
    spy.mockRestore();
    expect(await bill(driver, ['id'])).toEqual(['v: 2 (2)']);
    await expectRollUpsToMatchPoints();
  });

  it('keeps its roll-ups right when writers race for the same scopes', async () => {
    const scopes = fc.shuffledSubarray(['a', 'b', 'c'], { minLength: 1 });
    const hours = fc.constantFrom(0, 1, 23, 24, 800);
    const actions = fc.constantFrom('append', 'append', 'replace', 'delete');
    const writes = fc.sample(fc.tuple(actions, scopes, hours, fc.subarray(['u', 'v', 'w'])), {
      seed: 3,
      numRuns: 80,
    });
    for (const round of [writes.slice(0, 40), writes.slice(40)]) {
      await Promise.all(
        round.map(([action, scopeIds, hour, ids], i) => {
          const writer = sql.create({}, opened.context);
          if (action === 'delete') return writer.delete({ scopeIds, begin: T0 + hour * HOUR });
          return writer[action](
            scopeIds.map((scope) =>
              hourOf(
                scope,
                hour,
                ids.map((id) => [id, `${i}.1`]),
              ),
            ),
          );
        }),
      );
      await driver.append([hourOf('a', 0, [['u', '1']])]);
      await expectRollUpsToMatchPoints();
    }
  });

  it('keeps one series for a resource from day to day, and no empty roll-up', async () => {
    const days = [-25_000, 0, 1, 400].map((day) => T0 + day * 24 * HOUR);
    const frameOf = (begin: number) => {
      const series = new Series({ unit: 'GiB', groupby: { project_id: 'a', ...calendarLabels(begin) } });
      return {
        scopeId: 'a',
        frame: new DataFrame({ begin, end: begin + HOUR }, [
          ['disk', [new DataPoint({ series, qty: 1, price: 1 })]],
        ]),
      };
    };
    for (const begin of days) await driver.append([frameOf(begin)]);
    expect(await rowCount('series')).toBe(1);
    expect(await bill(driver, ['year'], { begin: -1e10, end: 1e10 })).toEqual([
      '1957: 1 (1)',
      '2026: 2 (2)',
      '2027: 1 (1)',
    ]);
    await driver.replace(
      days.map((begin) => ({ scopeId: 'a', frame: new DataFrame({ begin, end: begin + HOUR }) })),
    );
    for (const table of ROLL_UPS) expect(await rowCount(table)).toBe(0);
  });

  it('sums a month by project and type without reading a point, and makes no query for each scope', async () => {
    const spies = [jest.spyOn(database, 'query'), jest.spyOn(database, 'execute')];
    await driver.append(Array.from({ length: 2000 }, (_, i) => hourOf(`p${i}`, 0, [['v', '0.1']])));
    expect(spies.flatMap((spy) => spy.mock.calls).length).toBeLessThan(200);
    for (const table of ROLL_UPS.slice(0, -1)) await database.execute(`DELETE FROM margay_sql_${table}`);
    expect(await bill(driver, ['project_id', 'type'], { end: T0 + 31 * 24 * HOUR })).toHaveLength(2000);
  });

  it('sums a whole month by resource without reading its days', async () => {
    for (const hour of [0, 1, 30]) await driver.append([hourOf('a', hour, [['v', '0.1']])]);
    await driver.delete({ scopeIds: ['a'], begin: T0 + 30 * HOUR });
    await database.execute('DELETE FROM margay_sql_days');
    expect(await bill(driver, ['id'], { end: T0 + 31 * 24 * HOUR })).toEqual(['v: 0.2 (2)']);
  });

  it('groups by a new scope key also for points that were written under the old one', async () => {
    await driver.append([
      hourOf('a', 0, [
        ['v', '1'],
        ['w', '2'],
      ]),
    ]);
    const rekeyed = sql.create({}, { ...opened.context, scopeKey: 'id' });
    expect(await bill(rekeyed, ['id'])).toEqual(['v: 1 (1)', 'w: 2 (1)']);
  });
}
