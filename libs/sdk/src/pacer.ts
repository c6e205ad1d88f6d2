import { setImmediate } from 'node:timers/promises';
import { performance } from 'node:perf_hooks';

const SLICE_MS = 10;
/** Few enough items to sort, or to merge, well within a slice. */
const SORT_STEP = 2048;

/**
 * Lets a long loop share the process: `if (pacer.due) await pacer.pause()`. Awaiting a promise is
 * not enough, since one that is already settled lets no other request in.
 */
export class Pacer {
  private sliceEnd = performance.now() + SLICE_MS;

  constructor(private readonly signal?: AbortSignal) {}

  get due(): boolean {
    return performance.now() > this.sliceEnd;
  }

  /** Lets waiting work run. Rejects once the signal is aborted. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.sliceEnd = performance.now() + SLICE_MS;
  }

  /** `Array.from`, with pauses. */
  async map<T, U>(items: Iterable<T>, change: (item: T) => U): Promise<U[]> {
    const changed: U[] = [];
    for (const item of items) if (changed.push(change(item)) % 32 === 0 && this.due) await this.pause();
    return changed;
  }

  /** `toSorted`, with pauses. Equal items keep their order. */
  async sort<T>(items: readonly T[], compare: (a: T, b: T) => number): Promise<T[]> {
    if (this.due) await this.pause();
    if (items.length <= SORT_STEP) return items.toSorted(compare);
    const left = await this.sort(items.slice(0, items.length >> 1), compare);
    const right = await this.sort(items.slice(left.length), compare);
    const merged: T[] = [];
    for (let l = 0, r = 0; merged.length < items.length;) {
      const fromLeft = r === right.length || (l < left.length && compare(left[l]!, right[r]!) <= 0);
      if (merged.push(fromLeft ? left[l++]! : right[r++]!) % SORT_STEP === 0 && this.due) await this.pause();
    }
    return merged;
  }
}
