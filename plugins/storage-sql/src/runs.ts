import { toLimbs, type Instant } from '@margay/sdk';
import { LIMB_DIGITS } from './tables';

/** Periods in a row in which a series has the same amounts. The README gives the packed form. */
export interface StoredRun {
  readonly begin: Instant;
  readonly seconds: number;
  readonly count: number;
  readonly rank: number;
  readonly unit: number;
  /** As `toFixed` writes it. */
  readonly qty: string;
  /** The same, or {@link NO_PRICE}. */
  readonly price: string;
  /** Kept by {@link limbsOf}. */
  limbs?: number[];
}

/** A price of zero for something that was used, and that no rule is known to cover. */
export const NO_PRICE = '';

/** `C`. The end of a run is the only code above it. */
const FIELD_END = 67;

/** The runs of the day that begins at `day`, as hexadecimal digits. Neighbours that are equal become one. */
export function packRuns(runs: readonly StoredRun[], day: Instant): string {
  const ordered = runs.length > 1 ? runs.toSorted((a, b) => a.rank - b.rank || a.begin - b.begin) : runs;
  const parts: string[] = [];
  let before: StoredRun | undefined;
  for (let index = 0; index < ordered.length;) {
    const run = ordered[index++]!;
    let { count } = run;
    for (let next = ordered[index]; next && follows(ordered[index - 1]!, next); next = ordered[++index]) {
      if (next.qty !== run.qty || next.price !== run.price) break;
      count += next.count;
    }
    const amounts = `${run.qty}C${run.price}`;
    if (before && follows(before, run)) parts.push(count > 1 ? `${amounts}C${count}` : amounts);
    else parts.push(`${amounts}C${count}C${run.begin - day}C${run.seconds}C${run.unit}C${run.rank}`);
    before = ordered[index - 1];
  }
  const digits = parts.join('D').replaceAll('.', 'A').replaceAll('-', 'B');
  return digits.length % 2 === 0 ? digits : `${digits}D`;
}

function follows(a: StoredRun, b: StoredRun): boolean {
  return b.begin === endOf(a) && a.seconds === b.seconds && a.unit === b.unit && a.rank === b.rank;
}

export function unpackRuns(digits: string, day: Instant): StoredRun[] {
  const text = digits.replaceAll('A', '.').replaceAll('B', '-');
  const runs: StoredRun[] = [];
  let [begin, seconds, unit, rank] = [0, 0, 0, 0];
  let at = 0;
  // Scanning is twice as quick as splitting.
  const field = () => {
    const start = at;
    while (at < text.length && text.charCodeAt(at) < FIELD_END) at++;
    return text.slice(start, at++);
  };
  const hasMore = () => text.charCodeAt(at - 1) === FIELD_END;
  while (at < text.length) {
    const qty = field();
    const price = field();
    const count = hasMore() ? Number(field()) : 1;
    if (hasMore())
      [begin, seconds, unit, rank] = [
        day + Number(field()),
        Number(field()),
        Number(field()),
        Number(field()),
      ];
    runs.push({ begin, seconds, count, rank, unit, qty, price });
    begin += count * seconds;
  }
  return runs;
}

export function endOf({ begin, seconds, count }: StoredRun): Instant {
  return begin + seconds * count;
}

/** Parts `runs` into the periods that stay and those that go. */
export function sift(
  runs: readonly StoredRun[],
  goes: (begin: Instant, rank: number) => boolean,
): { kept: StoredRun[]; gone: StoredRun[] } {
  const kept: StoredRun[] = [];
  const gone: StoredRun[] = [];
  for (const run of runs) {
    const { begin, seconds, count, rank } = run;
    for (let first = 0, end = 1; first < count; first = end++) {
      const going = goes(begin + first * seconds, rank);
      while (end < count && goes(begin + end * seconds, rank) === going) end++;
      (going ? gone : kept).push(
        end - first === count ? run : { ...run, begin: begin + first * seconds, count: end - first },
      );
    }
  }
  return { kept, gone };
}

/** The limbs of a run's quantity and then of its price, each with the least significant first. */
export function limbsOf(run: StoredRun): readonly number[] {
  return (run.limbs ??= toLimbs(run.qty, LIMB_DIGITS).concat(toLimbs(run.price, LIMB_DIGITS)));
}
