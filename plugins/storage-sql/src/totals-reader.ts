import {
  checkGroupCount,
  fromLimbs,
  Pacer,
  type Database,
  type Decimal,
  type Instant,
  type Period,
  type PointQuery,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import type { Catalog } from './catalog';
import { DayReader } from './day-reader';
import { dialectOf } from './dialects';
import { RunTotals } from './run-totals';
import { Selection } from './selection';
import { isCalendarLabel } from './series-form';
import {
  DAYS,
  FAMILY_DAYS,
  FAMILY_MONTHS,
  FAMILY_PERIODS,
  LIMB_DIGITS,
  LIMBS,
  PRICE_LIMBS,
  QTY_LIMBS,
  SERIES_MONTHS,
  type Level,
  type Limb,
  type RollUp,
} from './tables';
import { decodeTerm } from './terms';

/** An amount is its limbs, joined by commas: fetching a row costs by the column. */
type TotalRow = Record<'qty' | 'price', string> &
  Record<`g${number}`, string | null> & { begin_at: Instant; points: number | string | null };

const SUMS = ['points', ...LIMBS];
const KNOWN_AMOUNTS = 4096;

/** Answers sums from the coarsest roll-up that can tell the groups apart. */
export class TotalsReader {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
    private readonly scopeKey: string,
  ) {}

  async total(query: TotalQuery): Promise<Total[]> {
    const keys = [...query.groupby, ...query.filters.keys()];
    const periods = query.byPeriod && !query.byDay;
    const daily = query.byPeriod || keys.includes('day_of_the_year') || keys.includes('week_of_the_year');
    if (!(await this.familiesAnswer(keys)))
      return this.sum(query, periods ? undefined : daily ? DAYS : SERIES_MONTHS);
    return this.sum(query, periods ? FAMILY_PERIODS : daily ? FAMILY_DAYS : FAMILY_MONTHS);
  }

  /** Each end is one step in the table's index. */
  async extent({ begin, end }: Period): Promise<[Instant, Instant] | undefined> {
    const rows = `FROM ${FAMILY_PERIODS.table} WHERE begin_at >= ? AND begin_at < ?`;
    const [row] = await this.database.query<Record<'oldest' | 'newest', Instant | null>>(
      `SELECT (SELECT MIN(begin_at) ${rows}) AS oldest, (SELECT MAX(begin_at) ${rows}) AS newest`,
      [begin, end, begin, end],
    );
    return row?.oldest === null ? undefined : [Number(row?.oldest), Number(row?.newest)];
  }

  /** How many points match in each of a row of spans, oldest first. A span lasts until the next begins. */
  async countBySpan(query: PointQuery): Promise<{ begin: Instant; count: number }[]> {
    const level = (await this.familiesAnswer([...query.filters.keys()])) ? FAMILY_PERIODS : DAYS;
    const totals = await this.sum({ ...query, groupby: [], byPeriod: true, maxGroups: Infinity }, level);
    return totals.map(({ begin, count }) => ({ begin: begin!, count })).sort((a, b) => a.begin - b.begin);
  }

  private async familiesAnswer(keys: readonly string[]): Promise<boolean> {
    const labels = keys.filter((key) => key !== 'type' && !isCalendarLabel(key));
    if (labels.some((key) => key !== this.scopeKey)) return false;
    return labels.length === 0 || this.catalog.familiesKnowScopeKey();
  }

  /** The database sums what its tables cover, and the runs give the rest. With no `level`, they give all. */
  private async sum(query: TotalQuery, level?: Level): Promise<Total[]> {
    const selection = await Selection.of(this.database, this.catalog, query, (level ?? DAYS).dictionary);
    if (!selection) return [];
    const parts = cover(query, level);
    const summed = parts.filter((part): part is [Level, Period] => part[0] !== undefined);
    const totals = summed.length > 0 ? await this.sumTables(query, summed, selection) : [];
    if (summed.length === parts.length) return totals;
    const reader = new DayReader(this.database, selection, query.groupby);
    const all = new RunTotals(query);
    await reader.pacer.map(totals, (total) => all.addTotal(total));
    for (const [table, span] of parts) if (!table) await all.addWindow(reader, span);
    return all.totals(reader.pacer);
  }

  /** These sums come from one statement, so they show one moment even while others write. */
  private async sumTables(
    query: TotalQuery,
    parts: readonly [Level, Period][],
    selection: Selection,
  ): Promise<Total[]> {
    const keys = query.groupby.map((_, i) => `g${i}` as const);
    const rows = await dialectOf(this.database).selectLong<TotalRow>(
      this.database,
      [...keys, ...(query.byPeriod ? ['begin_at'] : []), 'points', 'qty', 'price'],
      this.sumSql(query, parts, selection),
      selection.parameters,
    );
    const groups = rows.filter((row) => row.points !== null);
    checkGroupCount(groups.length, query.maxGroups);
    const amountOf = amountReader();
    return new Pacer(query.signal).map(groups, (row) => {
      const group = keys.map((key) => decodeTerm(row[key]));
      const [qty, price, count] = [amountOf(row.qty), amountOf(row.price), Number(row.points)];
      return query.byPeriod
        ? { group, qty, price, count, begin: row.begin_at }
        : { group, qty, price, count };
    });
  }

  private sumSql(query: TotalQuery, tables: readonly [Level, Period][], selection: Selection): string {
    const { dictionary } = tables[0]![0];
    const keys = [...query.groupby, ...query.filters.keys()];
    const parts = tables.map(([level, span]) => {
      const rows = `FROM ${level.table} p WHERE ${selection.within(span)}`;
      const only = onlyColumnRead(keys, query.byPeriod);
      // Summed first, each series has its labels read once, and each part is grouped in the order of its index.
      return only && !(only === 'series' && isOneBucket(span, level))
        ? `SELECT ${only === 'series' ? '0 AS begin_at, series' : 'begin_at, 0 AS series'}, ${SUMS.map((column) => `SUM(${column}) AS ${column}`).join(', ')} ${rows} GROUP BY p.${only}`
        : `SELECT begin_at, series, ${SUMS.join(', ')} ${rows}`;
    });
    const dialect = dialectOf(this.database);
    const terms = query.groupby.map((key, i) => dialect.groupByText(selection.value(key), `g${i}`));
    const columns = terms.map(({ column }) => column);
    const groups = terms.map(({ key }) => key);
    if (query.byPeriod) for (const list of [columns, groups]) list.push('p.begin_at');
    const amount = (limbs: readonly Limb[]) => dialect.commaSeparated(limbs.map((limb) => `SUM(p.${limb})`));
    columns.push('SUM(p.points) AS points', `${amount(QTY_LIMBS)} AS qty`, `${amount(PRICE_LIMBS)} AS price`);
    return `SELECT ${columns.join(', ')}
      FROM (${parts.join(' UNION ALL ')}) p ${selection.joins(dictionary, query.groupby)}
      WHERE ${selection.filter()} ${groups.length > 0 ? `GROUP BY ${groups.join(', ')}` : ''}
      LIMIT ${Math.min(query.maxGroups + 1, Number.MAX_SAFE_INTEGER)}`;
  }
}

/** Resources of one size share their amounts, so the first ones are remembered. */
function amountReader(): (limbs: string) => Decimal {
  const known = new Map<string, Decimal>();
  return (limbs) => {
    let amount = known.get(limbs);
    if (amount) return amount;
    amount = fromLimbs(limbs.split(','), LIMB_DIGITS);
    if (known.size < KNOWN_AMOUNTS) known.set(limbs, amount);
    return amount;
  };
}

/** A series then has one row, and there is nothing to sum first. */
function isOneBucket(span: Period, level: Level | RollUp): boolean {
  return 'bucketOf' in level && level.bucketOf(span.begin).end >= span.end;
}

/** The one column that tells a query's rows apart, if there is just one. */
function onlyColumnRead(keys: readonly string[], byPeriod: boolean): 'series' | 'begin_at' | undefined {
  if (keys.length === 0) return byPeriod ? 'begin_at' : undefined;
  return byPeriod || keys.some(isCalendarLabel) ? undefined : 'series';
}

/** Cuts a window into the whole buckets of `level`, and what finer levels must supply at each end. */
function cover(window: Period, level?: Level | RollUp): [Level | undefined, Period][] {
  if (window.begin >= window.end) return [];
  if (!level || !('bucketOf' in level)) return [[level, window]];
  const first = level.bucketOf(window.begin);
  const begin = first.begin === window.begin ? first.begin : first.end;
  const end = level.bucketOf(window.end).begin;
  if (!(begin < end)) return cover(window, level.finer);
  return [
    ...cover({ begin: window.begin, end: begin }, level.finer),
    [level, { begin, end }],
    ...cover({ begin: end, end: window.end }, level.finer),
  ];
}
