import { setImmediate as pause } from 'node:timers/promises';
import type { FileIndex } from './file-index';
import { ID_BUCKETS, type IdEntry } from './row-ids';

/** Rows with one id and different times, which the id's columns may not really identify. */
export interface ReusedIds {
  count: number;
  readonly first: { readonly index: FileIndex; readonly line: number };
}

/** Which rows do not count, because their id is written again. */
export class Repeats {
  reused?: ReusedIds;
  /** The rows that count and have not ended: how many, and the first. */
  readonly running = new Map<FileIndex, { count: number; line: number }>();
  /** A bit for each line. */
  private readonly dropped = new Map<FileIndex, Uint8Array>();

  /** `indexes` come in the order of writing. The last row of an id counts, but one that has ended beats one that runs. */
  static async among(indexes: readonly FileIndex[]): Promise<Repeats> {
    const repeats = new Repeats();
    if (indexes.every(({ ids }) => ids.length === 0)) return repeats;
    for (let bucket = 0; bucket < ID_BUCKETS; bucket++) {
      const kept = new Map<string, readonly [FileIndex, IdEntry]>();
      for (const index of indexes) {
        for (const entry of index.ids.flatMap((ids) => ids.bucket(bucket))) {
          const row = [index, entry] as const;
          const earlier = kept.get(entry[0]);
          const [winner, loser] = earlier && entry[3] > earlier[1][3] ? [earlier, row] : [row, earlier];
          kept.set(entry[0], winner);
          if (loser) repeats.drop(loser[0], loser[1][1], loser[1][2] !== winner[1][2]);
        }
      }
      for (const [index, [, line, , isRunning]] of kept.values()) {
        if (!isRunning) continue;
        const known = repeats.running.get(index) ?? { count: 0, line };
        repeats.running.set(index, { count: known.count + 1, line: Math.min(known.line, line) });
      }
      await pause();
    }
    return repeats;
  }

  /** Tells of a line of that file whether it is left out. */
  in(index: FileIndex): (line: number) => boolean {
    const bits = this.dropped.get(index);
    if (!bits) return () => false;
    return (line) =>
      ((bits[(line - index.firstLine) >>> 3] as number) & (1 << ((line - index.firstLine) & 7))) !== 0;
  }

  private drop(index: FileIndex, line: number, hasOtherTime: boolean): void {
    const bits = this.dropped.get(index) ?? new Uint8Array(((index.nextLine - index.firstLine) >>> 3) + 1);
    this.dropped.set(index, bits);
    bits[(line - index.firstLine) >>> 3]! |= 1 << ((line - index.firstLine) & 7);
    if (hasOtherTime) (this.reused ??= { count: 0, first: { index, line } }).count++;
  }
}
