import { createHash } from 'node:crypto';
import {
  DataPoint,
  groupValue,
  parseJson,
  parseProvenance,
  provenanceText,
  rankPoints,
  stringifyJson,
  toFrames,
  TotalAccumulator,
  type Database,
  type DataPointInput,
  type DeleteRequest,
  type Logger,
  type Migration,
  type PageQuery,
  type PlacedPoint,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type TotalQuery,
} from 'margay/sdk';

const TABLE = 'margay_{{table}}_point';

export const MIGRATIONS: Migration[] = [
  {
    name: 'create-points',
    up: (database) =>
      database.createTable(TABLE, {
        columns: { begins: 'integer', ends: 'integer', scope: 'code', identity: 'code', content: 'text' },
        primaryKey: ['begins', 'scope', 'identity'],
        indexes: [['scope', 'begins']],
      }),
  },
];

type Row = { ends: number; content: string };
type Content = DataPointInput & { scopeId: string | null; type: string; past?: string };

/** Text of any length, in a form that can be indexed. */
const digest = (...parts: unknown[]) => createHash('sha256').update(JSON.stringify(parts)).digest('hex');

/** A correct start, not a fast one: it filters and sums here what a real store would do itself. */
export class TableStorage implements StorageDriver {
  /** True only while all writes go through Margay's database. Remove it for a store of your own. */
  readonly transactional = true;
  readonly keepsProvenance = true;

  constructor(
    private readonly database: Database,
    private readonly logger?: Logger,
  ) {}

  append(frames: readonly ScopedFrame[]) {
    const points = rankPoints(frames);
    this.logger?.info({ points: points.length }, 'writing points');
    return this.database.transaction(async () => {
      for (const { scopeId, period, type, point, rank } of points) {
        const { series, qty, price, provenance } = point;
        const past = provenance && provenanceText(provenance);
        const content = stringifyJson({ scopeId, type, ...series, qty, price, past });
        await this.database.execute(
          `REPLACE INTO ${TABLE} (begins, ends, scope, identity, content) VALUES (?, ?, ?, ?, ?)`,
          [period.begin, period.end, digest(scopeId), digest(type, point.series.key, rank), content],
        );
      }
    });
  }

  replace(frames: readonly ScopedFrame[]) {
    return this.database.transaction(async () => {
      for (const { scopeId, frame } of frames) {
        const place = [digest(scopeId), frame.period.begin];
        await this.database.execute(`DELETE FROM ${TABLE} WHERE scope = ? AND begins = ?`, place);
      }
      await this.append(frames);
    });
  }

  delete({ scopeIds, begin }: DeleteRequest) {
    const sql = `DELETE FROM ${TABLE} WHERE scope = ? AND begins >= ?`;
    return this.database.transaction(async () => {
      for (const scopeId of scopeIds) await this.database.execute(sql, [digest(scopeId), begin]);
    });
  }

  async total(query: TotalQuery) {
    const sums = new TotalAccumulator(query.maxGroups);
    for await (const points of this.periods(query)) {
      for (const { period, type, point } of points) {
        const group = query.groupby.map((key) => groupValue(type, point.series, key));
        const begin = query.byPeriod ? period.begin : undefined;
        sums.add({ group, begin, qty: point.qty, price: point.price, count: 1 });
      }
    }
    return sums.totals();
  }

  async retrieve({ offset, limit, ...query }: PageQuery) {
    const page: PlacedPoint[] = [];
    let total = 0;
    for await (const points of this.periods(query)) {
      for (const point of points) if (total++ >= offset && page.length < limit) page.push(point);
    }
    return { total, frames: toFrames(page) };
  }

  async *scan(query: PointQuery) {
    for await (const points of this.periods(query)) yield* toFrames(points);
  }

  /** The matching points, one period at a time and in a fixed order. */
  private async *periods({ begin, end, scopeIds, filters }: PointQuery): AsyncIterable<PlacedPoint[]> {
    const scopes = new Set<string | null>(scopeIds === 'all' ? [] : scopeIds);
    const matches = ({ scopeId, type, point }: PlacedPoint) =>
      (scopeIds === 'all' || scopes.has(scopeId)) &&
      [...filters].every(([key, values]) =>
        values.some((value) => value === groupValue(type, point.series, key)),
      );
    const periods = await this.database.query<{ begins: number }>(
      `SELECT DISTINCT begins FROM ${TABLE} WHERE begins >= ? AND begins < ? ORDER BY begins`,
      [begin, end],
    );
    for (const { begins } of periods) yield (await this.pointsAt(begins)).filter(matches);
  }

  private async pointsAt(begin: number): Promise<PlacedPoint[]> {
    const sql = `SELECT ends, content FROM ${TABLE} WHERE begins = ? ORDER BY scope, identity`;
    return (await this.database.query<Row>(sql, [begin])).map(({ ends, content }) => {
      const { scopeId, type, past, ...rest } = parseJson(content) as Content;
      const point = new DataPoint({ ...rest, provenance: parseProvenance(past) });
      return { scopeId, period: { begin, end: ends }, type, point };
    });
  }
}
