import {
  chunks,
  rankPoints,
  toLimbs,
  TooLargeError,
  type Database,
  type DeleteRequest,
  type Instant,
  type ScopedFrame,
} from '@margay/sdk';
import type { Catalog, ScopeNumbers } from './catalog';
import { dialectOf } from './dialects';
import { RollUpChanges, truncate } from './roll-ups';
import { LIMB_DIGITS, LIMBS, POINT_COLUMNS, POINTS, SERIES, type PointRow } from './tables';

const MAX_POINTS = 9_000_000;

/** Changes points and their roll-ups together, each call in one transaction. */
export class PointWriter {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
  ) {}

  async write(frames: readonly ScopedFrame[], mode: 'append' | 'replace'): Promise<void> {
    if (frames.length === 0) return;
    const { database, catalog } = this;
    await database.transaction(async () => {
      const scopes = await catalog.addScopes(frames.map(({ scopeId }) => scopeId));
      await catalog.lockScopes(scopes.values());
      await catalog.addBegins(frames.map(({ frame }) => frame.period.begin));
      const changes = new RollUpChanges();
      const rows = await this.rowsOf(frames, scopes, changes);
      const displaced = await this.displace(
        placesOf(frames, scopes),
        mode === 'append' ? rows : 'all',
        changes,
      );
      if (Math.max(rows.length, displaced) > MAX_POINTS) {
        throw new TooLargeError(`one write may change at most ${MAX_POINTS} points`);
      }
      const verb = mode === 'append' && displaced > 0 ? 'REPLACE' : 'INSERT';
      const head = `${verb} INTO ${POINTS.table} (${POINT_COLUMNS.join(', ')})`;
      await dialectOf(database).writeIntegers(database, head, rows);
      await changes.apply(database);
    });
  }

  async delete({ scopeIds, begin }: DeleteRequest): Promise<void> {
    await this.database.transaction(async () => {
      const scopes = await this.catalog.findScopes(scopeIds);
      await this.catalog.lockScopes(scopes);
      for (const chunk of chunks(scopes, 20_000)) await truncate(this.database, chunk, begin);
    });
  }

  /** Rows of {@link POINT_COLUMNS}. */
  private async rowsOf(
    frames: readonly ScopedFrame[],
    scopes: ScopeNumbers,
    changes: RollUpChanges,
  ): Promise<number[][]> {
    const points = rankPoints(frames);
    const numbers = await this.catalog.addSeries(points, scopes);
    return points.map(({ period: { begin, end }, point, rank }, i) => {
      const { scope, series, unit } = numbers[i]!;
      const qty = toLimbs(point.qty, LIMB_DIGITS);
      const price = toLimbs(point.price, LIMB_DIGITS);
      const row = [begin, scope, series, rank, end - begin, unit];
      row.push(qty[0]!, qty[1]!, qty[2]!, qty[3]!, price[0]!, price[1]!, price[2]!, price[3]!);
      changes.add(begin, numbers[i]!, 1, row);
      return row;
    });
  }

  /** Takes out of the roll-ups the stored points that `rows` will overwrite, or deletes them all. */
  private async displace(
    places: Iterable<string>,
    rows: readonly number[][] | 'all',
    changes: RollUpChanges,
  ): Promise<number> {
    let identities: Set<string> | undefined;
    let displaced = 0;
    for (const place of places) {
      const stored = await dialectOf(this.database).selectMany<PointRow & { family: number }>(
        this.database,
        [...POINT_COLUMNS, 'family'],
        `SELECT p.*, (SELECT family FROM ${SERIES} WHERE id = p.series) AS family FROM ${POINTS.table} p WHERE ${place}`,
      );
      if (stored.length === 0) continue;
      if (rows === 'all') await this.database.execute(`DELETE FROM ${POINTS.table} WHERE ${place}`);
      else identities ??= new Set(rows.map((row) => `${row[0]} ${row[2]} ${row[3]}`));
      for (const row of stored) {
        if (identities && !identities.has(`${row.begin_at} ${row.series} ${row.ordinal}`)) continue;
        changes.add(
          row.begin_at,
          row,
          -1,
          LIMBS.map((limb) => -row[limb]),
        );
        displaced++;
      }
    }
    return displaced;
  }
}

/** Conditions that together select the periods of `frames`. Periods with the same scopes share one. */
function* placesOf(frames: readonly ScopedFrame[], scopes: ScopeNumbers): Generator<string> {
  const scopesByBegin = new Map<Instant, Set<number>>();
  for (const {
    scopeId,
    frame: { period },
  } of frames) {
    scopesByBegin.set(
      period.begin,
      (scopesByBegin.get(period.begin) ?? new Set<number>()).add(scopes.get(scopeId)!),
    );
  }
  const beginsByScopes = new Map<string, Set<Instant>>();
  for (const [begin, numbers] of scopesByBegin) {
    for (const list of [...chunks(numbers, 500)].map(String)) {
      beginsByScopes.set(list, (beginsByScopes.get(list) ?? new Set<Instant>()).add(begin));
    }
  }
  for (const [list, begins] of beginsByScopes) {
    for (const chunk of chunks(begins, 50)) yield `begin_at IN (${chunk.join(',')}) AND scope IN (${list})`;
  }
}
