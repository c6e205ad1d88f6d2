import {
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

  /**
   * Rows hold a day, and frames are wanted period by period. So a day's scopes are kept in memory as
   * far as they fit, and the others are read again for each period.
   */
  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    const { reader, restorer } = (await this.open(query)) ?? {};
    if (!reader || !restorer) return;
    for (const [day, begins] of await reader.days(query)) {
      const kept = new Map(begins.slice(1).map((begin) => [begin, [] as ScopedFrame[]]));
      let weight = 0;
      let unkeptScope: number | undefined;
      for await (const rows of reader.pages(day)) {
        const columns = await restorer.columnsOf(rows, day, query);
        for (const scoped of fromColumns(columns)) {
          const { begin } = scoped.frame.period;
          if (begin === begins[0]) yield scoped;
          else kept.get(begin)?.push(scoped);
        }
        for (const { runs } of columns) weight += SERIES_WEIGHT + runs.length;
        if (weight <= this.keptWeight || kept.size === 0) continue;
        unkeptScope = rows.at(-1)!.scope + 1;
        break;
      }
      for (const begin of begins) {
        yield* kept.get(begin) ?? [];
        if (unkeptScope === undefined) continue;
        for await (const rows of reader.pages(day, unkeptScope))
          yield* fromColumns(await restorer.columnsOf(rows, day, { begin, end: begin + 1 }));
      }
    }
  }

  private async open(query: PointQuery) {
    const selection = await Selection.of(this.database, this.catalog, query, SERIES);
    if (!selection) return undefined;
    const reader = new DayReader(this.database, selection);
    return { reader, restorer: new ColumnRestorer(this.database, reader.pacer) };
  }
}
