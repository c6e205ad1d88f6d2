import type { Database, Instant, PageQuery, Period, PointPage, PointQuery, ScopedFrame } from '@margay/sdk';
import type { Catalog } from './catalog';
import { dialectOf } from './dialects';
import { FrameRestorer } from './frame-restorer';
import { Selection } from './selection';
import { POINT_COLUMNS, POINTS, SERIES, type PointRow } from './tables';

const SCAN_ROWS = 10_000;

/** Reads points back in the order of their key: begin, scope, series. */
export class PointReader {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
  ) {}

  /** `spans` counts the matches, so that a deep page starts near its first point. */
  async page(query: PageQuery, spans: readonly { begin: Instant; count: number }[]): Promise<PointPage> {
    let total = 0;
    let start: { begin: Instant; offset: number } | undefined;
    for (const { begin, count } of spans) {
      if (total + count > query.offset) start ??= { begin, offset: query.offset - total };
      total += count;
    }
    const selection = start && (await Selection.of(this.database, this.catalog, query, SERIES));
    if (!start || !selection) return { total, frames: [] };
    const limit = `LIMIT ${Math.min(query.limit, total)} OFFSET ${start.offset}`;
    const rows = await this.rows(selection, { begin: start.begin, end: query.end }, limit);
    return { total, frames: await new FrameRestorer(this.database).framesOf(rows) };
  }

  /** Each frame comes whole from one statement, so a write at the same time cannot tear it. */
  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    const selection = await Selection.of(this.database, this.catalog, query, SERIES);
    if (!selection) return;
    const restorer = new FrameRestorer(this.database);
    let { begin } = query;
    let fromScope = 0;
    while (begin < query.end) {
      const span = { begin, end: fromScope > 0 ? begin + 1 : query.end };
      const rows = await this.rows(
        selection,
        span,
        `LIMIT ${SCAN_ROWS}`,
        fromScope > 0 ? `p.scope >= ${fromScope}` : undefined,
      );
      const cut = rows[SCAN_ROWS - 1];
      if (!cut) {
        yield* await restorer.framesOf(rows);
        [begin, fromScope] = [span.end, 0];
        continue;
      }
      const whole = rows.filter((row) => row.begin_at !== cut.begin_at || row.scope !== cut.scope);
      const last = await this.rows(
        selection,
        { begin: cut.begin_at, end: cut.begin_at + 1 },
        '',
        `p.scope = ${cut.scope}`,
      );
      yield* await restorer.framesOf(whole.concat(last));
      [begin, fromScope] = [cut.begin_at, cut.scope + 1];
    }
  }

  private rows(selection: Selection, span: Period, limit: string, condition = '1 = 1'): Promise<PointRow[]> {
    return dialectOf(this.database).selectMany<PointRow>(
      this.database,
      POINT_COLUMNS,
      `SELECT p.* FROM ${POINTS.table} p ${selection.joins(SERIES)}
       WHERE ${selection.within(span)} AND ${condition} AND ${selection.filter()}
       ORDER BY p.begin_at, p.scope, p.series, p.ordinal ${limit}`,
      selection.parameters,
    );
  }
}
