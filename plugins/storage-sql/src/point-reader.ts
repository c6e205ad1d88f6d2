import {
  clipColumn,
  DataFrame,
  fromColumns,
  type Column,
  type Database,
  type DataPoint,
  type Instant,
  type PageQuery,
  type PointPage,
  type PointQuery,
  type ScopedFrame,
} from '@margay/sdk';
import type { Catalog } from './catalog';
import { ColumnRestorer } from './column-restorer';
import { DayReader } from './day-reader';
import { Selection } from './selection';
import { SERIES } from './tables';

/** How much of a day a scan keeps in memory, in runs of about 300 bytes. */
const KEPT_WEIGHT = 300_000;
const SERIES_WEIGHT = 4;

/**
 * Rows hold a day, and readers want period after period. So a day's scopes are kept in memory as far
 * as they fit, and the rest are read again for each period. Read `kept` to its end first.
 */
interface Day {
  readonly begins: readonly Instant[];
  kept(): AsyncIterable<Column[]>;
  isWhole(): boolean;
  rest(begin: Instant): AsyncIterable<Column[]>;
}

/** Reads points back in the order of begin, scope and series. */
export class PointReader {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
    private readonly keptWeight = KEPT_WEIGHT,
  ) {}

  /** `spans` counts the matches, so that only the spans that hold the page are read. */
  async page(query: PageQuery, spans: readonly { begin: Instant; count: number }[]): Promise<PointPage> {
    let total = 0;
    let start: { begin: Instant; offset: number } | undefined;
    let end: Instant | undefined;
    for (const { begin, count } of spans) {
      if (total >= query.offset + query.limit) end ??= begin;
      if (total + count > query.offset) start ??= { begin, offset: query.offset - total };
      total += count;
    }
    const frames: ScopedFrame[] = [];
    if (!start) return { total, frames };
    let passed = -start.offset;
    for await (const { scopeId, frame } of this.scan({
      ...query,
      begin: start.begin,
      end: end ?? query.end,
    })) {
      const usage: [string, DataPoint[]][] = [];
      for (const [type, points] of frame.entries()) {
        usage.push([type, points.slice(Math.max(0, -passed), Math.max(0, query.limit - passed))]);
        passed += points.length;
      }
      if (passed > 0) frames.push({ scopeId, frame: new DataFrame(frame.period, usage) });
      if (passed >= query.limit) break;
    }
    return { total, frames };
  }

  async *scanColumns(query: PointQuery): AsyncIterable<Column[]> {
    const { reader, restorer } = (await this.open(query)) ?? {};
    if (!reader || !restorer) return;
    for (const day of (await reader.days(query)).keys()) {
      for await (const rows of reader.pages(day)) {
        const columns = await restorer.columnsOf(rows, day, query);
        if (columns.length > 0) yield columns;
      }
    }
  }

  /** One list for each day that fits in memory. */
  async *scanColumnsByTime(query: PointQuery): AsyncIterable<Column[]> {
    for await (const day of this.days(query)) {
      const kept: Column[][] = [];
      for await (const columns of day.kept()) kept.push(columns);
      if (day.isWhole()) yield kept.flat();
      else {
        for (const begin of day.begins) {
          for (const columns of kept)
            yield columns.flatMap((column) => clipColumn(column, { begin, end: begin + 1 }) ?? []);
          yield* day.rest(begin);
        }
      }
    }
  }

  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    for await (const day of this.days(query)) {
      const later = new Map(day.begins.slice(1).map((begin) => [begin, [] as ScopedFrame[]]));
      for await (const columns of day.kept()) {
        for (const scoped of fromColumns(columns)) {
          const { begin } = scoped.frame.period;
          if (begin === day.begins[0]) yield scoped;
          else later.get(begin)?.push(scoped);
        }
      }
      for (const begin of day.begins) {
        yield* later.get(begin) ?? [];
        for await (const columns of day.rest(begin)) yield* fromColumns(columns);
      }
    }
  }

  private async *days(query: PointQuery): AsyncGenerator<Day> {
    const { reader, restorer } = (await this.open(query)) ?? {};
    if (!reader || !restorer) return;
    const { keptWeight } = this;
    for (const [day, begins] of await reader.days(query)) {
      let unkeptScope: number | undefined;
      yield {
        begins,
        isWhole: () => unkeptScope === undefined,
        async *kept() {
          let weight = 0;
          for await (const rows of reader.pages(day)) {
            const columns = await restorer.columnsOf(rows, day, query);
            yield columns;
            for (const { runs } of columns) weight += SERIES_WEIGHT + runs.length;
            if (weight <= keptWeight) continue;
            unkeptScope = rows.at(-1)!.scope + 1;
            return;
          }
        },
        async *rest(begin) {
          if (unkeptScope === undefined) return;
          for await (const rows of reader.pages(day, unkeptScope))
            yield await restorer.columnsOf(rows, day, { begin, end: begin + 1 });
        },
      };
    }
  }

  private async open(query: PointQuery) {
    const selection = await Selection.of(this.database, this.catalog, query, SERIES);
    if (!selection) return undefined;
    const reader = new DayReader(this.database, selection);
    return { reader, restorer: new ColumnRestorer(this.database, reader.pacer) };
  }
}
