import { toLimbs, type Database, type Migration } from '@margay/sdk';
import sql from '@margay/storage-sql';
import { MemoryStorage } from '@margay/testkit';
import { openPluginContext } from '../in-process/plugin-context';
import { ALL, bill, hourOf } from './search/drivers';

const [first, repack, months] = sql.migrations as [Migration, Required<Migration>, Migration];
const LIMBS = ['qty', 'price'].flatMap((amount) => [0, 1, 2, 3].map((limb) => amount + limb));

/** The migration from format 1. `released-data.spec.ts` runs it on what the release itself stored. */
export function describeRepacking(newConnection: () => Promise<string | undefined>): void {
  const resources = (count: number, price: string) =>
    Array.from({ length: count }, (_, i): [string, string] => [`r${i}`, i % 2 ? price : '0']);
  // More series than a step takes, in one scope and across scopes.
  const frames = [22, 23, 24].flatMap((hour) => [
    hourOf('small', hour, resources(3, `-${hour}.000000000000000001`)),
    hourOf('large', hour, resources(hour === 23 ? 1100 : 2, '0.5')),
    hourOf('last', hour, resources(2, '7')),
  ]);
  let opened: Awaited<ReturnType<typeof openPluginContext>>;
  let database: Database;

  beforeEach(async () => {
    opened = await openPluginContext(sql, { connection: await newConnection() });
    database = opened.context.database;
    await sql.create({}, opened.context).append(frames);
    for (const table of ['days', 'series_months']) await database.execute(`DROP TABLE margay_sql_${table}`);
    await first.up(database);
    const idsOf = async (table: string) =>
      database.query<{ id: number; scope: number; body: string }>(`SELECT * FROM margay_sql_${table}`);
    const series = new Map(
      (await idsOf('series')).map((row) => [
        `${JSON.parse(row.body)[1].project_id} ${JSON.parse(row.body)[1].id}`,
        row,
      ]),
    );
    const [unit] = await idsOf('units');
    const rows = frames.flatMap(({ scopeId, frame }) =>
      [...frame.iterPoints()].map(([, { groupby, qty, price }]) => {
        const { scope, id } = series.get(`${scopeId} ${groupby.id}`)!;
        return [frame.period.begin, scope, id, 0, 3600, unit.id, ...toLimbs(qty, 9), ...toLimbs(price, 9)];
      }),
    );
    await database.execute(`INSERT INTO margay_sql_points VALUES (${rows.join('),(')})`);
    await database.execute(
      `INSERT INTO margay_sql_series_days SELECT begin_at - begin_at % 86400, scope, series, COUNT(*), ${LIMBS.map((limb) => `SUM(${limb})`).join()}
       FROM margay_sql_points GROUP BY 1, 2, 3`,
    );
  });
  afterEach(() => opened.close());

  const interrupted = () =>
    expect(
      repack.prepare(database, ({ done }) => {
        if (done > 500) throw new Error('killed');
      }),
    ).rejects.toThrow('killed');

  it('goes on where it was interrupted, reports its progress, and ends with the same points', async () => {
    await interrupted();
    const [{ n: packed }] = await database.query('SELECT COUNT(*) AS n FROM margay_sql_days');
    expect(packed).toBeGreaterThan(500);
    const reports: object[] = [];
    await repack.prepare(database, (progress) => reports.push(progress));
    await repack.up(database);
    // As after a crash just before the migration was recorded.
    await repack.prepare(database, () => undefined);
    await repack.up(database);
    await months.up(database);
    await months.up(database);

    expect(reports).toContainEqual({ action: 'packing points', done: 1119, total: 1119 });
    expect(reports.at(-1)).toEqual({ action: 'comparing totals', done: 1119, total: 1119 });
    const [model, scanned] = [new MemoryStorage(), new MemoryStorage()];
    await model.append(frames);
    const driver = sql.create({}, opened.context);
    for await (const frame of driver.scan(ALL)) await scanned.append([frame]);
    for (const store of [driver, scanned])
      expect(await bill(store, ['project_id', 'id'])).toEqual(await bill(model, ['project_id', 'id']));
  });

  it('keeps the old points and starts afresh if the release has changed them meanwhile', async () => {
    await interrupted();
    await database.execute('UPDATE margay_sql_points SET price0 = price0 + 1');
    await expect(repack.prepare(database, () => undefined)).rejects.toThrow(
      'differ from the old ones on 2026-03-01',
    );
    await repack.prepare(database, () => undefined);
    await repack.up(database);
    await months.up(database);
    expect(await bill(sql.create({}, opened.context), ['id'], { scopeIds: ['last'] })).toEqual([
      'r0: 0.000000000000000003 (3)',
      'r1: 21.000000000000000003 (3)',
    ]);
  });
}
