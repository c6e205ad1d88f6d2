import {
  beginsOfColumns,
  chunks,
  toColumns,
  TooLargeError,
  type Column,
  type Database,
  type DeleteRequest,
  type Instant,
  type ScopedFrame,
} from '@margay/sdk';
import type { Catalog, ScopeNumbers, SeriesDay } from './catalog';
import { DayRows } from './day-rows';
import { dialectOf } from './dialects';
import { changingDays, RollUpChanges, truncateRollUps } from './roll-ups';
import { packRuns, sift, unpackRuns, type StoredRun } from './runs';
import { dayOf, DAYS } from './tables';

const MAX_POINTS = 9_000_000;
const SCOPES_PER_STATEMENT = 500;

type Mode = 'append' | 'replace';
type StoredRow = { scope: number; series: number; packed: string };

/** What a write does to one day. */
interface DayWrite {
  /** The new runs, by series. */
  readonly added: Map<number, SeriesDay>;
  /** For each scope of the write, the begins of the periods that it replaces. */
  readonly begins: Map<number, Set<Instant>>;
}

/** Changes points and their roll-ups together, each call in one transaction. */
export class PointWriter {
  constructor(
    private readonly database: Database,
    private readonly catalog: Catalog,
  ) {}

  append(columns: readonly Column[]): Promise<void> {
    return this.write(columns, [], 'append');
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    return this.write(toColumns(frames), frames, 'replace');
  }

  async delete({ scopeIds, begin }: DeleteRequest): Promise<void> {
    const { database, catalog } = this;
    const day = dayOf(begin).begin;
    await database.transaction(async () => {
      const scopes = await catalog.findScopes(scopeIds);
      await catalog.lockScopes(scopes);
      for (const chunk of chunks(scopes, 20_000)) {
        const rows = new DayRows();
        for (const { scope, series, packed } of day < begin ? await this.stored(day, chunk) : []) {
          const { kept } = sift(unpackRuns(packed, day), (at) => at >= begin);
          if (kept.length > 0) rows.add(day, scope, series, kept);
        }
        await database.execute(
          `DELETE FROM ${DAYS.table} WHERE begin_at >= ? AND scope IN (${chunk.join(',')})`,
          [day],
        );
        await rows.write(database);
        await truncateRollUps(database, chunk, begin);
      }
    });
  }

  private async write(
    columns: readonly Column[],
    replaced: readonly ScopedFrame[],
    mode: Mode,
  ): Promise<void> {
    if (columns.length + replaced.length === 0) return;
    const { database, catalog } = this;
    await database.transaction(async () => {
      const scopes = await catalog.addScopes([...columns, ...replaced].map(({ scopeId }) => scopeId));
      await catalog.lockScopes(scopes.values());
      await catalog.addBegins(beginsOfColumns(columns));
      const changes = new RollUpChanges();
      for (const [day, write] of daysOf(await catalog.addSeries(columns, scopes), replaced, scopes))
        await this.writeDay(day, write, mode, changes);
      if (changes.points > MAX_POINTS)
        throw new TooLargeError(`one write may change at most ${MAX_POINTS} points`);
      await changes.apply(database);
    });
  }

  /** Merges the new runs into the stored ones. A row that comes out as it was is left alone. */
  private async writeDay(
    day: Instant,
    { added, begins }: DayWrite,
    mode: Mode,
    changes: RollUpChanges,
  ): Promise<void> {
    const rows = new DayRows();
    const emptied: StoredRow[] = [];
    const changed = new Map<number, number[]>();
    const note = (scope: number, series: number) =>
      changed.get(scope)?.push(series) ?? changed.set(scope, [series]);
    const orphans: [series: number, gone: StoredRun[], scope: number][] = [];
    const wanted = mode === 'append' ? among([...added.keys()]) : undefined;
    for (const stored of await this.stored(day, [...begins.keys()], wanted)) {
      const { scope, series } = stored;
      const news = added.get(series);
      if (!news && mode === 'append') continue;
      added.delete(series);
      const replaced = begins.get(scope)!;
      const { kept, gone } = sift(
        unpackRuns(stored.packed, day),
        mode === 'replace' ? (begin) => replaced.has(begin) : overwrittenBy(news!.runs),
      );
      if (!news && gone.length === 0) continue;
      const runs = news ? kept.concat(news.runs) : kept;
      const packed = packRuns(runs, day);
      if (packed === stored.packed) continue;
      note(scope, series);
      if (runs.length > 0) rows.add(day, scope, series, runs, packed);
      else emptied.push(stored);
      if (!news) orphans.push([series, gone, scope]);
      else changes.add(scope, news.family, news.runs, gone);
    }
    for (const { scope, series, family, runs } of added.values()) {
      note(scope, series);
      rows.add(day, scope, series, runs);
      changes.add(scope, family, runs, []);
    }
    const families = await this.catalog.familiesOf(orphans.map(([series]) => series));
    for (const [series, gone, scope] of orphans) changes.add(scope, families.get(series)!, [], gone);
    const conditions = [...chunks(changed, SCOPES_PER_STATEMENT)].map(
      (chunk) =>
        `scope IN (${chunk.map(([scope]) => scope).join(',')}) AND ${among(chunk.flatMap(([, series]) => series))}`,
    );
    await changingDays(this.database, day, conditions, async () => {
      await rows.write(this.database);
      await this.remove(day, emptied);
      return { removed: emptied.length > 0 };
    });
  }

  private async remove(day: Instant, emptied: readonly StoredRow[]): Promise<void> {
    for (const chunk of chunks(emptied, SCOPES_PER_STATEMENT)) {
      const listed = (column: 'scope' | 'series') =>
        `${column} IN (${[...new Set(chunk.map((row) => row[column]))].join(',')})`;
      await this.database.execute(
        `DELETE FROM ${DAYS.table} WHERE begin_at = ${day} AND ${listed('scope')} AND ${listed('series')}`,
      );
    }
  }

  private async stored(day: Instant, scopes: readonly number[], condition = '1 = 1'): Promise<StoredRow[]> {
    const found: StoredRow[][] = [];
    for (const chunk of chunks(scopes, SCOPES_PER_STATEMENT)) {
      const sql = `SELECT scope, series, HEX(runs) AS packed FROM ${DAYS.table}
        WHERE begin_at = ${day} AND scope IN (${chunk.join(',')}) AND ${condition}`;
      found.push(
        await dialectOf(this.database).selectMany(this.database, ['scope', 'series', 'packed'], sql),
      );
    }
    return found.flat();
  }
}

function daysOf(
  rows: readonly SeriesDay[],
  replaced: readonly ScopedFrame[],
  scopes: ScopeNumbers,
): Map<Instant, DayWrite> {
  const days = new Map<Instant, DayWrite>();
  const writeOf = (day: Instant, scope: number) => {
    let write = days.get(day);
    if (!write) days.set(day, (write = { added: new Map(), begins: new Map() }));
    if (!write.begins.has(scope)) write.begins.set(scope, new Set());
    return write;
  };
  for (const { scopeId, frame } of replaced) {
    const scope = scopes.get(scopeId)!;
    writeOf(dayOf(frame.period.begin).begin, scope).begins.get(scope)!.add(frame.period.begin);
  }
  for (const row of rows) {
    const { added } = writeOf(row.day, row.scope);
    const known = added.get(row.series);
    added.set(row.series, known ? { ...row, runs: known.runs.concat(row.runs) } : row);
  }
  return days;
}

/** Selects these series, and perhaps others. The sum keeps the database from seeking each in every scope. */
function among(series: number[]): string {
  const [least, most] = [series.sort((a, b) => a - b)[0]!, series.at(-1)!];
  const range = `series BETWEEN ${least} AND ${most}`;
  return most - least < 2 * series.length ? range : `${range} AND series + 0 IN (${series.join(',')})`;
}

/** Whether `runs` have a point of this begin and rank. Nearly always they all come later, which is quick to see. */
function overwrittenBy(runs: readonly StoredRun[]): (begin: Instant, rank: number) => boolean {
  const first = runs.reduce((least, { begin }) => Math.min(least, begin), Infinity);
  let places: Set<string> | undefined;
  const placesOf = ({ begin, seconds, count, rank }: StoredRun) =>
    Array.from({ length: count }, (_, index) => `${begin + index * seconds} ${rank}`);
  return (begin, rank) =>
    begin >= first && (places ??= new Set(runs.flatMap(placesOf))).has(`${begin} ${rank}`);
}
