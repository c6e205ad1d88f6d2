import { isMargayError, type Period } from '@margay/sdk';
import { grouped } from '../../common/grouped';
import { shapeBatch } from '../plan/batch-shape';

const MOST_SCOPES = 1000;
const GUESSED_POINTS = 50;

/** Whole periods of one scope, all of one length. */
export interface Stretch extends Period {
  readonly scopeId: string;
  readonly length: number;
  readonly pointsPerPeriod: number | null;
}

/** Scopes by consecutive periods, small enough to be collected at once. */
export interface Tile {
  readonly scopeIds: readonly string[];
  readonly periods: readonly Period[];
}

export type Attempt<T> = { readonly tile: Tile } & ({ readonly result: T } | { readonly error: unknown });

export function periodsIn(stretches: readonly Pick<Stretch, 'begin' | 'end' | 'length'>[]): number {
  return stretches.reduce((sum, { begin, end, length }) => sum + (end - begin) / length, 0);
}

/** Covers the stretches exactly, with scopes sharing tiles where they share time. One scope's must not overlap. */
export function* tilesOf(stretches: readonly Stretch[], pointBudget: number): Generator<Tile> {
  for (const alike of grouped(stretches, ({ begin, length }) => `${length} ${begin % length}`).values()) {
    const starting = grouped(alike, ({ begin }) => begin);
    const edges = [...new Set(alike.flatMap(({ begin, end }) => [begin, end]))].sort((a, b) => a - b);
    let current: Stretch[] = [];
    for (const [index, begin] of edges.slice(0, -1).entries()) {
      current = [...current.filter(({ end }) => end > begin), ...(starting.get(begin) ?? [])];
      yield* tilesOfSlice(current, { begin, end: edges[index + 1]! }, pointBudget);
    }
  }
}

function* tilesOfSlice(stretches: readonly Stretch[], slice: Period, pointBudget: number): Generator<Tile> {
  for (let at = 0; at < stretches.length;) {
    const candidates = stretches.slice(at, at + MOST_SCOPES);
    const { length } = candidates[0]!;
    const shape = shapeBatch({
      pointsPerPeriod: candidates.map(({ pointsPerPeriod }) => pointsPerPeriod ?? GUESSED_POINTS),
      periodsAvailable: (slice.end - slice.begin) / length,
      pointBudget,
    });
    const scopeIds = candidates.slice(0, shape.scopes).map(({ scopeId }) => scopeId);
    for (let begin = slice.begin; begin < slice.end;) {
      const periods: Period[] = [];
      for (; periods.length < shape.periods && begin < slice.end; begin += length)
        periods.push({ begin, end: begin + length });
      yield { scopeIds, periods };
    }
    at += shape.scopes;
  }
}

export function isOutage(error: unknown): boolean {
  return isMargayError(error, 'unavailable') || isMargayError(error, 'configuration');
}

/** Does `work` on each tile. One that fails is halved until one scope and period stand alone, except in an outage. */
export async function* attempting<T>(
  tiles: Iterable<Tile>,
  signal: AbortSignal,
  work: (tile: Tile) => Promise<T>,
): AsyncGenerator<Attempt<T>> {
  for (const tile of tiles) {
    signal.throwIfAborted();
    const attempt: Attempt<T> = await work(tile).then(
      (result) => ({ tile, result }),
      (error: unknown) => ({ tile, error }),
    );
    const failed = 'error' in attempt;
    if (failed) signal.throwIfAborted();
    if (failed && !isOutage(attempt.error) && tile.scopeIds.length * tile.periods.length > 1)
      yield* attempting(halvesOf(tile), signal, work);
    else yield attempt;
  }
}

function halvesOf({ scopeIds, periods }: Tile): Tile[] {
  const halves = <T>(all: readonly T[]) => [all.slice(0, all.length >> 1), all.slice(all.length >> 1)];
  return scopeIds.length > 1
    ? halves(scopeIds).map((half) => ({ scopeIds: half, periods }))
    : halves(periods).map((half) => ({ scopeIds, periods: half }));
}
