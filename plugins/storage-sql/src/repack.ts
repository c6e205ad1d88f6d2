import {
  ConfigurationError,
  formatTime,
  fromLimbs,
  unitsOf,
  type Database,
  type Instant,
  type Migration,
} from '@margay/sdk';
import { DayRows } from './day-rows';
import { dialectOf } from './dialects';
import { NO_PRICE, unpackRuns, type StoredRun } from './runs';
import {
  CALENDAR,
  dayOf,
  DAYS,
  LIMB_DIGITS,
  LIMBS,
  PRICE_LIMBS,
  QTY_LIMBS,
  SCOPE_LOCKS,
  type Limb,
} from './tables';

// Format 1 had a row for each point, and their sums by series and day.
const OLD_POINTS = 'margay_sql_points';
const OLD_DAYS = 'margay_sql_series_days';
const OLD_COLUMNS = ['begin_at', 'scope', 'series', 'ordinal', 'seconds', 'unit', ...LIMBS] as const;
type OldPoint = Record<(typeof OLD_COLUMNS)[number], number>;

const SERIES_PER_SLICE = 1000;

/** Some series on one day: whole scopes, or a part of one. */
interface Slice {
  readonly day: Instant;
  readonly points: number;
  /** Conditions on scope and series, and on the begin of a point. */
  readonly series: string;
  readonly begins: string;
}

type Key = { scope: number; series: number };

/** Packs the points of format 1. Their table stays as it is until all is packed and compared. */
export const REPACK: Migration = {
  name: '002-runs',

  async prepare(database, report) {
    if (!(await hasOldPoints(database))) return;
    await createDays(database);
    const total = (await step(database, () => countOf(database, OLD_DAYS))) ?? 0;
    for (const [action, work] of [
      ['packing points', pack],
      ['comparing totals', compare],
    ] as const) {
      let done = 0;
      for await (const slice of slicesOf(database)) {
        if ((await step(database, () => work(database, slice))) === false)
          await startOver(database, slice.day);
        report({ action, done: (done += slice.points), total });
      }
    }
    const agree = async () =>
      (await countOf(database, DAYS.table)) === (await countOf(database, OLD_POINTS, 'COUNT(*)'));
    if ((await step(database, agree)) === false) await startOver(database);
  },

  async up(database) {
    await createDays(database);
    await database.createTable(SCOPE_LOCKS, {
      columns: { id: 'integer', writes: 'integer' },
      primaryKey: ['id'],
    });
    for (const table of [OLD_POINTS, OLD_DAYS]) await database.execute(`DROP TABLE IF EXISTS ${table}`);
  },
};

function createDays(database: Database): Promise<void> {
  const integers = ['begin_at', 'scope', 'series', 'unpriced', 'points', ...LIMBS];
  return database.createTable(DAYS.table, {
    columns: { ...Object.fromEntries(integers.map((name) => [name, 'integer'] as const)), runs: 'bytes' },
    primaryKey: ['begin_at', 'scope', 'series'],
    indexes: [['unpriced', 'begin_at']],
  });
}

async function hasOldPoints(database: Database): Promise<boolean> {
  return (await database.query(dialectOf(database).findTable, [OLD_POINTS])).length > 0;
}

/** Does nothing if another process has finished the migration meanwhile. */
function step<T>(database: Database, work: () => Promise<T>): Promise<T | undefined> {
  return database.transaction(async () => ((await hasOldPoints(database)) ? work() : undefined));
}

async function countOf(database: Database, table: string, count = 'SUM(points)'): Promise<number> {
  const [row] = await database.query<{ n: unknown }>(`SELECT ${count} AS n FROM ${table}`);
  return Number(row?.n ?? 0);
}

async function* slicesOf(database: Database): AsyncGenerator<Slice> {
  const calendar = await database.query<{ begin_at: Instant }>(
    `SELECT begin_at FROM ${CALENDAR} ORDER BY begin_at`,
  );
  const days = new Map<Instant, Instant[]>();
  for (const { begin_at: begin } of calendar)
    if (!days.get(dayOf(begin).begin)?.push(begin)) days.set(dayOf(begin).begin, [begin]);
  for (const [day, all] of days) {
    const begins = `begin_at IN (${all.join(',')})`;
    for (let after: Key = { scope: 0, series: 0 }; ;) {
      const sql = `SELECT scope, series, points FROM ${OLD_DAYS} WHERE begin_at = ${day} AND scope >= ${after.scope}
        AND (scope > ${after.scope} OR series > ${after.series}) ORDER BY scope, series LIMIT ${SERIES_PER_SLICE}`;
      const found: (Key & { points: number })[] = (await step(database, () => database.query(sql))) ?? [];
      const [first, last] = [found[0], found.at(-1)];
      if (!first || !last) break;
      const alone: boolean = first.scope === last.scope || first.scope === after.scope;
      const rows: typeof found = found.filter(({ scope }) =>
        alone ? scope === first.scope : scope < last.scope,
      );
      after = rows.at(-1)!;
      const series = alone
        ? `scope = ${first.scope} AND series BETWEEN ${first.series} AND ${after.series}`
        : `scope BETWEEN ${first.scope} AND ${after.scope}`;
      yield { day, begins, series, points: rows.reduce((sum, { points }) => sum + points, 0) };
    }
  }
}

/** A slice that an earlier attempt packed is passed over. */
async function pack(database: Database, { day, begins, series }: Slice): Promise<true> {
  const packed = await database.query(
    `SELECT 1 FROM ${DAYS.table} WHERE begin_at = ${day} AND ${series} LIMIT 1`,
  );
  if (packed.length > 0) return true;
  const sql = `SELECT ${OLD_COLUMNS.join(', ')} FROM ${OLD_POINTS} WHERE ${begins} AND ${series}`;
  const bySeries = new Map<number, { scope: number; runs: StoredRun[] }>();
  for (const point of await dialectOf(database).selectMany<OldPoint>(database, OLD_COLUMNS, sql)) {
    const textOf = (limbs: readonly Limb[]) =>
      fromLimbs(
        limbs.map((limb) => point[limb]),
        LIMB_DIGITS,
      ).toFixed();
    const [qty, price] = [textOf(QTY_LIMBS), textOf(PRICE_LIMBS)];
    const { begin_at: begin, scope, seconds, ordinal: rank, unit } = point;
    const run = {
      begin,
      seconds,
      count: 1,
      rank,
      unit,
      qty,
      price: price === '0' && qty !== '0' ? NO_PRICE : price,
    };
    if (!bySeries.get(point.series)?.runs.push(run)) bySeries.set(point.series, { scope, runs: [run] });
  }
  const rows = new DayRows();
  for (const [id, { scope, runs }] of bySeries) rows.add(day, scope, id, runs);
  await rows.write(database);
  return true;
}

/** Whether each series' runs, read back, add up to what the database finds in its old points. */
async function compare(database: Database, { day, begins, series }: Slice): Promise<boolean> {
  const dialect = dialectOf(database);
  const sums = dialect.commaSeparated(['COUNT(*)', ...LIMBS.map((limb) => `SUM(${limb})`)]);
  const old = await database.query<{ series: number; sums: string }>(
    `SELECT series, ${sums} AS sums FROM ${OLD_POINTS} WHERE ${begins} AND ${series} GROUP BY series`,
  );
  const packed = await database.query<{ series: number; packed: string }>(
    `SELECT series, HEX(runs) AS packed FROM ${DAYS.table} WHERE begin_at = ${day} AND ${series}`,
  );
  const runsOf = new Map(packed.map((row) => [row.series, unpackRuns(row.packed, day)]));
  return (
    old.length === packed.length &&
    old.every((row) => {
      const [count, ...limbs] = row.sums.split(',');
      const runs = runsOf.get(row.series) ?? [];
      const agrees = (amount: 'qty' | 'price', own: string[]) =>
        runs.reduce((sum, run) => sum + unitsOf(run[amount]) * BigInt(run.count), 0n) ===
        unitsOf(fromLimbs(own, LIMB_DIGITS).toFixed());
      return (
        runs.reduce((sum, run) => sum + run.count, 0) === Number(count) &&
        agrees('qty', limbs.slice(0, QTY_LIMBS.length)) &&
        agrees('price', limbs.slice(QTY_LIMBS.length))
      );
    })
  );
}

async function startOver(database: Database, day?: Instant): Promise<never> {
  await step(database, () => database.execute(`DELETE FROM ${DAYS.table}`));
  const when = day === undefined ? '' : ` on ${formatTime(day).slice(0, 10)}`;
  throw new ConfigurationError(
    `the repacked points differ from the old ones${when}, which are untouched. ` +
      "Stop every process of the earlier release, since one may have written meanwhile, and run 'margay db upgrade' again",
  );
}
