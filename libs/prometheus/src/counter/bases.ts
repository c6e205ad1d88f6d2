import { isPastLimit } from '../halving';
import { MEMORY_SECONDS } from '../spans';
import { keyBy } from '../usage-table';
import { isNumber, TARGET_LABELS, type Cell, type SeriesReader, type Track } from './series-reader';

/** What a series' first sample in a period grew from. Without one, that sample is only the base. */
export interface Base {
  readonly value: string;
  /** It lies before a hole longer than `counter_max_gap`, so the growth from it is not billed. */
  readonly isTooOld?: true;
}

const FROM_ZERO: Base = { value: '0' };

/**
 * The bases of the cells whose series has no sample in the period before. Each depends on its own
 * period alone, so that a batch gives what single queries give.
 */
export async function findBases(
  reader: SeriesReader,
  tracks: readonly Track[],
  cells: readonly Cell[],
): Promise<Map<Cell, Base>> {
  const bases = new Map<Cell, Base>();
  if (cells.length === 0) return bases;
  const { counter_max_gap, counter_start } = reader.batch.metric.extraArgs;
  const reach = Math.ceil(counter_max_gap / reader.length) * reader.length;
  for (const [cell, value] of await reader.readEarlier(cells, reach)) bases.set(cell, { value });

  const rest = cells.filter((cell) => !bases.has(cell));
  const older = await reader.readEarlier(rest, Math.max(reach, MEMORY_SECONDS)).catch((error: unknown) => {
    // A server that will not look so far back cannot show that a series is new.
    if (isPastLimit(error)) return undefined;
    throw error;
  });
  for (const [cell, value] of older ?? []) bases.set(cell, { value, isTooOld: true });

  const unseen = rest.filter((cell) => !bases.has(cell));
  if (counter_start === 'zero') for (const cell of unseen) bases.set(cell, FROM_ZERO);
  if (counter_start === 'auto' && older) {
    // A new target's counters may have run for years before they were first scraped.
    const born = [...(await reader.readWatched(unseen))];
    const renamed = await findRenamed(reader, tracks, born);
    for (const cell of born) bases.set(cell, renamed.get(cell) ?? FROM_ZERO);
  }
  for (const [cell, { value }] of bases) if (!isNumber(value)) bases.delete(cell);
  return bases;
}

/**
 * A change of any label makes a new series of an old counter. So a series that begins no lower than one of
 * the same target and `groupby` has just ended is taken to continue it, and not to have grown from zero.
 */
async function findRenamed(
  reader: SeriesReader,
  tracks: readonly Track[],
  born: readonly Cell[],
): Promise<Map<Cell, Base>> {
  const renamed = new Map<Cell, Base>();
  if (born.length === 0) return renamed;
  const names = [...TARGET_LABELS, ...reader.batch.metric.groupby];
  const kin = new Map<string, Track[]>();
  for (const track of tracks) {
    const key = keyBy(names, track.labels);
    if (!kin.get(key)?.push(track)) kin.set(key, [track]);
  }
  const lastOf = ({ last }: Track, { period }: Cell): string | undefined =>
    last.get(period.end) ?? last.get(period.begin);
  const doubtful = born.flatMap((cell) => {
    const first = Number(firstOf(cell));
    const elders = kin.get(keyBy(names, cell.track.labels))!.filter((other) => {
      const last = Number(lastOf(other, cell));
      return other !== cell.track && last > 0 && last <= first;
    });
    return elders.length > 0 ? [{ cell, elders }] : [];
  });
  // Only the samples' times tell a series that has ended from one that is idle.
  await reader.readRaw(
    doubtful.flatMap(({ cell: { track, period }, elders }) =>
      [track, ...elders].filter(({ last }) => last.has(period.end)).map((each) => ({ track: each, period })),
    ),
  );
  for (const { cell, elders } of doubtful) {
    const { end } = cell.period;
    const began = cell.track.raw.get(end)?.[0]?.[0] ?? end;
    const ended = elders.filter(({ raw }) => (raw.get(end)?.at(-1)?.[0] ?? -Infinity) < began);
    const [value] = ended
      .flatMap((elder) => lastOf(elder, cell) ?? [])
      .sort((one, other) => Number(other) - Number(one));
    if (value !== undefined) renamed.set(cell, { value });
  }
  return renamed;
}

/** Where a series did not fall within a period, its lowest sample is its first. */
export function firstOf({ track, period: { end } }: Cell): string {
  return track.raw.get(end)?.[0]?.[1] ?? track.lowest.get(end) ?? track.last.get(end)!;
}
