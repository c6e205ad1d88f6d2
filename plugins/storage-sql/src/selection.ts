import { TooLargeError, type Database, type Instant, type Period, type PointQuery } from '@margay/sdk';
import type { Catalog } from './catalog';
import { dialectOf, type Dialect } from './dialects';
import { isCalendarLabel } from './series-form';
import { placeholders } from './statements';
import { CALENDAR, type Level } from './tables';
import { encodeTerm, termPath } from './terms';

const MAX_FILTER_VALUES = 30_000;
/** Up to this many pairs of begin and scope are sought one by one; beyond it the window is read through. */
const MAX_SEEKS = 100_000;
/** The most scopes that are sought one by one. Every dialect seeks with a list of this length. */
const MAX_SOUGHT_SCOPES = 999;

/** A query in SQL, over amounts `p` joined with their series `s` and calendar `c`. */
export class Selection {
  /** Values for the placeholders of {@link filter}. */
  readonly parameters: readonly string[];
  /** The scopes that can hold a match, if not all can. */
  private scopes?: readonly number[];
  /** The begins in the window, if it pays to seek them. */
  private begins?: readonly Instant[];

  private readonly filters: PointQuery['filters'];

  private constructor(
    private readonly dialect: Dialect,
    readonly query: PointQuery,
  ) {
    const { filters } = query;
    this.filters = filters;
    this.parameters = [...filters.values()].flatMap((values) => values.map(encodeTerm));
    if (this.parameters.length > MAX_FILTER_VALUES) {
      throw new TooLargeError(`filters may hold at most ${MAX_FILTER_VALUES} values`);
    }
  }

  /** Undefined if nothing can match. */
  static async of(
    database: Database,
    catalog: Catalog,
    query: PointQuery,
    dictionary: Level['dictionary'],
  ): Promise<Selection | undefined> {
    if (query.begin >= query.end || [...query.filters.values()].some((values) => values.length === 0)) return;
    const selection = new Selection(dialectOf(database), query);
    const scopes =
      query.scopeIds === 'all'
        ? await selection.matchingScopes(database, dictionary)
        : await catalog.findScopes(query.scopeIds);
    if (scopes?.length === 0) return;
    selection.scopes = scopes;
    if (scopes && scopes.length <= MAX_SOUGHT_SCOPES) {
      const most = Math.floor(MAX_SEEKS / scopes.length);
      const rows = await database.query<{ begin_at: Instant }>(
        `SELECT begin_at FROM ${CALENDAR} WHERE begin_at >= ? AND begin_at < ? LIMIT ${most}`,
        [query.begin, query.end],
      );
      if (rows.length < most) selection.begins = rows.map((row) => row.begin_at);
    }
    return selection;
  }

  /** The rows of `p` that lie in `span` and in the chosen scopes. */
  within(span: Period): string {
    const begins = this.begins?.filter((begin) => begin >= span.begin && begin < span.end);
    if (begins?.length === 0) return '0 = 1';
    const time =
      begins && begins.length <= this.dialect.maxSeekList
        ? `p.begin_at IN (${begins.join(',')})`
        : `p.begin_at >= ${span.begin} AND p.begin_at < ${span.end}`;
    return this.inScopes(time);
  }

  inScopes(condition: string): string {
    return this.scopes ? `${condition} AND p.scope IN (${this.scopes.join(',')})` : condition;
  }

  /** The joins that the filters and `keys` need, in an order that keeps `p` outermost. */
  joins(dictionary: Level['dictionary'], keys: readonly string[] = []): string {
    const all = [...this.filters.keys(), ...keys];
    const join = this.dialect.orderedJoin;
    const series = all.length > 0 ? `${join} ${dictionary} s ON s.id = p.series` : '';
    return all.some(isCalendarLabel) ? `${series} ${join} ${CALENDAR} c ON c.begin_at = p.begin_at` : series;
  }

  filter(): string {
    const conditions = [...this.filters].map(
      ([key, values]) => `${this.value(key)} IN (${placeholders(values.length)})`,
    );
    return conditions.join(' AND ') || '1 = 1';
  }

  /** What a row has under `key`, encoded as a term. */
  value(key: string): string {
    const stored = this.dialect.jsonText('s.terms', termPath(key));
    if (!isCalendarLabel(key)) return stored;
    return `CASE WHEN s.dated = 1 THEN ${this.dialect.exactText(`c.${key}`)} ELSE ${stored} END`;
  }

  /** A filter on a project or a resource leaves few scopes, whose rows can then be sought. */
  private async matchingScopes(database: Database, dictionary: string): Promise<number[] | undefined> {
    const telling = [...this.filters].filter(([key]) => key !== 'type' && !isCalendarLabel(key));
    if (telling.length === 0) return undefined;
    const narrow = new Selection(this.dialect, { ...this.query, filters: new Map(telling) });
    const rows = await this.dialect.selectLong<{ scope: number }>(
      database,
      ['scope'],
      `SELECT DISTINCT scope FROM ${dictionary} s WHERE ${narrow.filter()} LIMIT ${MAX_SOUGHT_SCOPES + 1}`,
      narrow.parameters,
    );
    return rows.length > MAX_SOUGHT_SCOPES ? undefined : rows.map((row) => row.scope);
  }
}
