import {
  DataPoint,
  Decimal,
  calendarLabels,
  Series,
  ZERO,
  type Column,
  type Database,
  type Instant,
  type Pacer,
  type Period,
  type Run,
} from '@margay/sdk';
import type { DayRow } from './day-reader';
import { readEntries } from './dictionary';
import { clip, NO_PRICE, unpackRuns, type StoredRun } from './runs';
import { readSeriesRow, readUnit, type SeriesLabels, type Unit } from './series-form';
import { SCOPES, SERIES, UNITS } from './tables';

const MAX_REMEMBERED = 50_000;
/** Amounts either repeat soon, as sizes do, or never, as traffic. */
const REMEMBERED_AMOUNTS = 1024;
const SHORT_AMOUNT = 12;

/** Turns rows into columns. It serves one read, during which it remembers what the dictionaries said. */
export class ColumnRestorer {
  private readonly scopeIds = new Map<number, string | null>();
  private readonly units = new Map<number, Unit>();
  private readonly labels = new Map<number, SeriesLabels>();
  private readonly amounts = new Map<string, Decimal>();

  constructor(
    private readonly database: Database,
    private readonly pacer: Pacer,
  ) {}

  /** The periods of `rows` that begin in `window`. */
  async columnsOf(rows: readonly DayRow[], day: Instant, window: Period): Promise<Column[]> {
    const unpacked = await this.pacer.map(rows, ({ scope, series, packed }) => {
      const runs: StoredRun[] = [];
      for (const run of unpackRuns(packed, day)) {
        const inside = clip(run, window);
        if (inside) runs.push(inside);
      }
      return { scope, series, runs };
    });
    const found = unpacked.filter(({ runs }) => runs.length > 0);
    const [scopes, series, units] = [new Set<number>(), new Set<number>(), new Set<number>()];
    for (const row of found) {
      scopes.add(row.scope);
      series.add(row.series);
      for (const { unit } of row.runs) units.add(unit);
    }
    await this.learn(
      this.scopeIds,
      SCOPES,
      scopes,
      ['body'],
      ({ body }) => JSON.parse(body) as string | null,
    );
    await this.learn(this.units, UNITS, units, ['body'], ({ body }) => readUnit(body));
    await this.learn(this.labels, SERIES, series, ['body', 'dated'], readSeriesRow);

    const calendar = calendarLabels(day);
    return this.pacer.map(found, (row) => {
      const { type, dated, groupby, metadata } = this.labels.get(row.series)!;
      const labels = { groupby: dated ? { ...groupby, ...calendar } : groupby, metadata };
      return { scopeId: this.scopeIds.get(row.scope) ?? null, type, runs: this.runsOf(row.runs, labels) };
    });
  }

  private runsOf(stored: readonly StoredRun[], labels: Pick<Series, 'groupby' | 'metadata'>): Run[] {
    let series: Series | undefined;
    const runs: Run[] = [];
    for (const [index, run] of stored.entries()) {
      const { begin, seconds, count, rank } = run;
      const { unit, description, provenance } = this.units.get(run.unit)!;
      if (series?.unit !== unit || series.description !== description)
        series = new Series({ unit, description, ...labels });
      // What is switched off and on again comes back to the point that it had.
      const earlier = index > 1 ? stored[index - 2]! : undefined;
      const point =
        earlier?.qty === run.qty && earlier.price === run.price && earlier.unit === run.unit
          ? runs[index - 2]!.point
          : new DataPoint({
              series,
              provenance,
              qty: this.amountOf(run.qty),
              price: this.amountOf(run.price),
            });
      runs.push({ begin, seconds, count, rank, point });
    }
    return runs;
  }

  /** Equal amounts mostly share one `Decimal`, which lets later steps reuse their own results. */
  private amountOf(text: string): Decimal {
    if (text === NO_PRICE || text === '0') return ZERO;
    if (text.length > SHORT_AMOUNT) return new Decimal(text);
    let amount = this.amounts.get(text);
    if (amount) return amount;
    if (this.amounts.size >= REMEMBERED_AMOUNTS) this.amounts.clear();
    this.amounts.set(text, (amount = new Decimal(text)));
    return amount;
  }

  private async learn<T>(
    known: Map<number, T>,
    table: string,
    ids: ReadonlySet<number>,
    columns: string[],
    read: (row: { body: string; dated: number }) => T,
  ): Promise<void> {
    if (known.size > MAX_REMEMBERED) known.clear();
    const missing = [...ids].filter((id) => !known.has(id));
    const rows = await readEntries<{ body: string; dated: number }>(this.database, table, missing, columns);
    await this.pacer.map(rows, (row) => known.set(row.id, read(row)));
  }
}
