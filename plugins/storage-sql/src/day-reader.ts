import { Pacer, type Database, type Instant, type Period } from '@margay/sdk';
import { dialectOf } from './dialects';
import type { Selection } from './selection';
import { CALENDAR, dayOf, DAYS, SERIES } from './tables';

const PAGE_ROWS = 2000;

/** `g0` and so on are the terms of the keys that were asked for. */
export type DayRow = { scope: number; series: number; packed: string } & Record<`g${number}`, string | null>;

type Page = { rows: DayRow[]; nextScope?: number };

/** Reads the selected rows of {@link DAYS}, with pauses. */
export class DayReader {
  readonly pacer: Pacer;

  constructor(
    private readonly database: Database,
    private readonly selection: Selection,
    private readonly keys: readonly string[] = [],
  ) {
    this.pacer = new Pacer(selection.query.signal);
  }

  /** The days that may have points in `window`, oldest first, each with the begins that its periods may have there. */
  async days(window: Period): Promise<Map<Instant, Instant[]>> {
    const rows = await dialectOf(this.database).selectMany<{ begin_at: Instant }>(
      this.database,
      ['begin_at'],
      `SELECT begin_at FROM ${CALENDAR} WHERE begin_at >= ? AND begin_at < ? ORDER BY begin_at`,
      [window.begin, window.end],
    );
    const days = new Map<Instant, Instant[]>();
    for (const { begin_at } of rows) {
      const day = dayOf(begin_at).begin;
      if (!days.get(day)?.push(begin_at)) days.set(day, [begin_at]);
    }
    return days;
  }

  /** In the order of scope and series. A scope's rows come from one statement, so a write cannot tear them. */
  async *pages(day: Instant, fromScope = 0): AsyncGenerator<DayRow[]> {
    let coming: Promise<Page> | undefined = this.page(day, fromScope);
    try {
      while (coming) {
        const { rows, nextScope }: Page = await coming;
        // The database reads the next page while this one is worked on.
        coming = nextScope === undefined ? undefined : this.page(day, nextScope);
        coming?.catch(() => undefined);
        if (this.pacer.due) await this.pacer.pause();
        if (rows.length > 0) yield rows;
      }
    } finally {
      await coming?.catch(() => undefined);
    }
  }

  private async page(day: Instant, fromScope: number): Promise<Page> {
    const rows = await this.rows(day, `p.scope >= ${fromScope}`, `LIMIT ${PAGE_ROWS}`);
    const cut = rows[PAGE_ROWS - 1]?.scope;
    if (cut === undefined) return { rows };
    const whole = rows.filter((row) => row.scope < cut);
    if (whole.length > 0) return { rows: whole, nextScope: cut };
    return { rows: await this.rows(day, `p.scope = ${cut}`), nextScope: cut + 1 };
  }

  private rows(day: Instant, condition: string, limit = ''): Promise<DayRow[]> {
    const { database, selection, keys } = this;
    const terms = keys.map((key, i) => `, ${selection.value(key)} AS g${i}`).join('');
    return dialectOf(database).selectLong<DayRow>(
      database,
      ['scope', 'series', 'packed', ...keys.map((_, i) => `g${i}`)],
      `SELECT p.scope, p.series, HEX(p.runs) AS packed${terms} FROM ${DAYS.table} p ${selection.joins(SERIES, keys)}
       WHERE ${selection.query.unpriced ? 'p.unpriced = 1 AND' : ''} ${selection.inScopes(`p.begin_at = ${day}`)}
       AND ${condition} AND ${selection.filter()} ORDER BY p.scope, p.series ${limit}`,
      selection.parameters,
    );
  }
}
