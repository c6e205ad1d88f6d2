import { chunks, type Database, type Instant, type Period } from '@margay/sdk';
import { dialectOf } from './dialects';
import { limbsOf, type StoredRun } from './runs';
import { ROWS_PER_STATEMENT } from './statements';
import {
  CALENDAR,
  FAMILY_DAYS,
  FAMILY_MONTHS,
  FAMILY_PERIODS,
  LIMBS,
  SERIES_MONTHS,
  type Level,
  type RollUp,
} from './tables';

const SUMS = ['points', ...LIMBS];
const COLUMNS = `begin_at, scope, series, ${SUMS.join(', ')}`;
const KEY_WIDTH = 3;
/** SQLite sorts their rows in memory. */
const SCOPES_PER_SUM = 200;

/**
 * What one write adds to one table of sums, as rows of {@link COLUMNS}. A limb is below 10^9, so
 * these numbers are exact for the 9 million points that a write may touch.
 */
class Changes {
  private readonly byBegin = new Map<Instant, Map<number, number[]>>();

  constructor(private readonly level: Level | RollUp) {}

  /** `limbs` is any row that ends with the limbs. */
  add(instant: Instant, scope: number, series: number, count: number, limbs: readonly number[]): void {
    const begin = 'bucketOf' in this.level ? this.level.bucketOf(instant).begin : instant;
    let rows = this.byBegin.get(begin);
    if (!rows) this.byBegin.set(begin, (rows = new Map<number, number[]>()));
    let row = rows.get(series);
    if (!row) rows.set(series, (row = [begin, scope, series, 0, 0, 0, 0, 0, 0, 0, 0, 0]));
    row[KEY_WIDTH]! += count;
    for (let i = 1; i <= LIMBS.length; i++) row[row.length - i]! += limbs[limbs.length - i]!;
  }

  rows(): number[][] {
    return [...this.byBegin.values()].flatMap((rows) => [...rows.values()]);
  }

  rolledUp(level: RollUp): Changes {
    const coarser = new Changes(level);
    for (const row of this.rows()) coarser.add(row[0]!, row[1]!, row[2]!, row[KEY_WIDTH]!, row);
    return coarser;
  }

  async apply(database: Database): Promise<void> {
    const { table } = this.level;
    const rows = this.rows().filter((row) => row.some((value, i) => i >= KEY_WIDTH && value !== 0));
    const dialect = dialectOf(database);
    await dialect.writeRows(database, `INSERT INTO ${table} (${COLUMNS})`, rows, dialect.addToKnown(SUMS));
    const shrunk = rows.filter((row) => row[KEY_WIDTH]! < 0);
    for (const chunk of chunks(shrunk, ROWS_PER_STATEMENT)) {
      const among = (column: number) => [...new Set(chunk.map((row) => row[column]))].join(',');
      await database.execute(
        `DELETE FROM ${table} WHERE begin_at IN (${among(0)}) AND scope IN (${among(1)}) AND points = 0`,
      );
    }
  }
}

/** Collects the points that a write adds and removes, and brings the families' roll-ups into line. */
export class RollUpChanges {
  private readonly familyPeriods = new Changes(FAMILY_PERIODS);
  private added = 0;
  private removed = 0;

  get points(): number {
    return Math.max(this.added, this.removed);
  }

  add(scope: number, family: number, added: readonly StoredRun[], removed: readonly StoredRun[]): void {
    for (const run of added) this.added += this.addRun(scope, family, run, 1, limbsOf(run));
    for (const run of removed)
      this.removed += this.addRun(
        scope,
        family,
        run,
        -1,
        limbsOf(run).map((limb) => 0 - limb),
      );
  }

  async apply(database: Database): Promise<void> {
    const familyDays = this.familyPeriods.rolledUp(FAMILY_DAYS);
    for (const changes of [this.familyPeriods, familyDays, familyDays.rolledUp(FAMILY_MONTHS)])
      await changes.apply(database);
  }

  private addRun(
    scope: number,
    family: number,
    run: StoredRun,
    sign: 1 | -1,
    limbs: readonly number[],
  ): number {
    for (let index = 0; index < run.count; index++)
      this.familyPeriods.add(run.begin + index * run.seconds, scope, family, sign, limbs);
    return run.count;
  }
}

/**
 * Runs `change`, which alters only such rows of one day as meet one of the `conditions`, and brings their months into
 * line. The database takes those rows out and puts them in again, which is far quicker than sending it the differences.
 */
export async function changingDays(
  database: Database,
  day: Instant,
  conditions: readonly string[],
  change: () => Promise<{ removed: boolean }>,
): Promise<void> {
  const { table, finer } = SERIES_MONTHS;
  const month = SERIES_MONTHS.bucketOf(day).begin;
  const add = async (sign: '+' | '-') => {
    // Under other names, since MySQL could not tell them from the month's.
    const sums = SUMS.map((column) => `${sign}${column} AS day_${column}`).join(', ');
    for (const condition of conditions) {
      await database.execute(
        `INSERT INTO ${table} (${COLUMNS}) SELECT * FROM (SELECT ${month} AS month_at, scope, series, ${sums}
         FROM ${finer.table} WHERE begin_at = ${day} AND ${condition}) d WHERE 1 = 1 ${dialectOf(database).addToKnown(SUMS)}`,
      );
    }
  };
  await add('-');
  const { removed } = await change();
  await add('+');
  for (const condition of removed ? conditions : [])
    await database.execute(`DELETE FROM ${table} WHERE begin_at = ${month} AND ${condition} AND points = 0`);
}

/** Drops the sums of these scopes from `begin` on, and sums again the day and month that are cut. Their days must be cut already. */
export async function truncateRollUps(
  database: Database,
  scopes: readonly number[],
  begin: Instant,
): Promise<void> {
  const drop = ({ table }: Level, from: Instant) =>
    database.execute(`DELETE FROM ${table} WHERE begin_at >= ? AND scope IN (${scopes.join(',')})`, [from]);
  await drop(FAMILY_PERIODS, begin);
  for (const level of [FAMILY_DAYS, FAMILY_MONTHS, SERIES_MONTHS]) {
    const cut = level.bucketOf(begin).begin;
    await drop(level, cut);
    await sumAgain(database, level, scopes, { begin: cut, end: begin });
  }
}

/** Fills the empty bucket that begins with `span` from the finer rows that begin in it. */
export async function sumAgain(
  database: Database,
  { table, finer }: Required<RollUp>,
  scopes: readonly number[],
  span: Period,
): Promise<void> {
  const calendar = await database.query<{ begin_at: Instant }>(
    `SELECT begin_at FROM ${CALENDAR} WHERE begin_at >= ? AND begin_at < ?`,
    [span.begin, span.end],
  );
  const begins = calendar
    .map((row) => row.begin_at)
    .filter((begin) => !('bucketOf' in finer) || finer.bucketOf(begin).begin === begin);
  for (const chunk of begins.length > 0 ? chunks(scopes, SCOPES_PER_SUM) : []) {
    await database.execute(
      `INSERT INTO ${table} (${COLUMNS}) SELECT ?, scope, series, ${SUMS.map((column) => `SUM(${column})`).join(', ')}
       FROM ${finer.table} WHERE begin_at IN (${begins.join(',')}) AND scope IN (${chunk.join(',')}) GROUP BY scope, series`,
      [span.begin],
    );
  }
}
