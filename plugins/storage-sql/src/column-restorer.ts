import {
  clipRun,
  calendarLabels,
  Series,
  toLabels,
  type CalendarLabels,
  type Column,
  type Database,
  type Instant,
  type Pacer,
  type Period,
  type Run,
} from '@margay/sdk';
import type { DayRow } from './day-reader';
import { readEntries } from './dictionary';
import { NO_PRICE, unpackRuns, type StoredRun } from './runs';
import { readSeriesRow, readUnit, type SeriesLabels, type Unit } from './series-form';
import { SCOPES, SERIES, UNITS } from './tables';

const MAX_REMEMBERED = 50_000;

type UnpackedRow = { scope: number; series: number; runs: StoredRun[] };

/** Turns rows into columns. It serves one read, during which it remembers what the dictionaries said. */
export class ColumnRestorer {
  private readonly scopeIds = new Map<number, string | null>();
  private readonly units = new Map<number, Unit>();
  private readonly labels = new Map<number, SeriesLabels>();

  constructor(
    private readonly database: Database,
    private readonly pacer: Pacer,
  ) {}

  /** The periods of `rows` that begin in `window`. */
  async columnsOf(rows: readonly DayRow[], day: Instant, window: Period): Promise<Column[]> {
    const unpacked = await this.pacer.map(rows, ({ scope, series, packed }) => {
      const runs: StoredRun[] = [];
      for (const run of unpackRuns(packed, day)) {
        const inside = clipRun(run, window);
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
    const columns: Column[] = [];
    await this.pacer.map(found, (row) => this.addColumns(columns, row, calendar));
    return columns;
  }

  /** A row has one column, unless its unit changes or its labels repeat within a period. */
  private addColumns(columns: Column[], row: UnpackedRow, calendar: CalendarLabels): void {
    const scopeId = this.scopeIds.get(row.scope) ?? null;
    const { type, dated, groupby, metadata } = this.labels.get(row.series)!;
    let column: (Column & { runs: Run[] }) | undefined;
    for (const { begin, seconds, count, rank, qty, price, unit: id } of row.runs) {
      const { unit, description, provenance } = this.units.get(id)!;
      if (column?.rank !== rank || column.series.unit !== unit || column.series.description !== description) {
        const series = new Series({
          unit,
          description,
          groupby: dated ? toLabels(groupby, calendar) : groupby,
          metadata,
        });
        columns.push((column = { scopeId, type, series, rank, runs: [] }));
      }
      column.runs.push({ begin, seconds, count, qty, price: price === NO_PRICE ? '0' : price, provenance });
    }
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
