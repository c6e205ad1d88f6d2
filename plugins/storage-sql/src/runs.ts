import { AMOUNT_PLACES, InvalidInputError, type Instant, type Period } from '@margay/sdk';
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
}

/** A price of zero for something that was used, and that no rule is known to cover. */
export const NO_PRICE = '';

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
  const runs: StoredRun[] = [];
  let before: StoredRun | undefined;
  for (const part of digits.replaceAll('A', '.').replaceAll('B', '-').split('D')) {
    if (part === '') continue;
    const fields = part.split('C');
    const placed = fields.length > 3;
    before = {
      begin: placed ? day + Number(fields[3]) : endOf(before!),
      seconds: placed ? Number(fields[4]) : before!.seconds,
      count: fields.length > 2 ? Number(fields[2]) : 1,
      rank: placed ? Number(fields[6]) : before!.rank,
      unit: placed ? Number(fields[5]) : before!.unit,
      qty: fields[0]!,
      price: fields[1]!,
    };
    runs.push(before);
  }
  return runs;
}

export function endOf({ begin, seconds, count }: StoredRun): Instant {
  return begin + seconds * count;
}

/** The periods of `run` that begin in `window`, if any do. */
export function clip(run: StoredRun, window: Period): StoredRun | undefined {
  const { begin, seconds, count } = run;
  const first = Math.max(0, Math.ceil((window.begin - begin) / seconds));
  const end = Math.min(count, Math.ceil((window.end - begin) / seconds));
  if (first >= end) return undefined;
  return end - first === count ? run : { ...run, begin: begin + first * seconds, count: end - first };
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
export function limbsOf({ qty, price }: StoredRun): number[] {
  const limbs = [0, 0, 0, 0, 0, 0, 0, 0];
  writeLimbs(qty, limbs, 0);
  writeLimbs(price, limbs, 4);
  return limbs;
}

const POWERS = Array.from({ length: LIMB_DIGITS }, (_, exponent) => 10 ** exponent);
const DIGIT_ZERO = 48;

function writeLimbs(amount: string, limbs: number[], offset: number): void {
  const first = amount.startsWith('-') ? 1 : 0;
  const dot = amount.indexOf('.');
  const wholeEnd = dot < 0 ? amount.length : dot;
  if (wholeEnd - first > AMOUNT_PLACES || amount.length - wholeEnd - 1 > AMOUNT_PLACES)
    throw new InvalidInputError(`${amount.slice(0, 80)} has more than 18 whole digits or decimal places`);
  let place = AMOUNT_PLACES + wholeEnd - first;
  for (let index = first; index < amount.length; index++) {
    if (index === dot) continue;
    const value = (amount.charCodeAt(index) - DIGIT_ZERO) * POWERS[--place % LIMB_DIGITS]!;
    limbs[offset + ((place / LIMB_DIGITS) | 0)]! += first ? -value : value;
  }
}

/** An amount as a whole number of 10^-18. */
export function unitsOf(amount: string): bigint {
  const dot = amount.indexOf('.');
  if (dot < 0) return BigInt(amount + '0'.repeat(AMOUNT_PLACES));
  return BigInt(amount.slice(0, dot) + amount.slice(dot + 1).padEnd(AMOUNT_PLACES, '0'));
}
