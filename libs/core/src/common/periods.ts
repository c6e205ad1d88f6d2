import { formatTime, type Period } from '@margay/sdk';

export const HOUR = 3600;
export const DAY = 86_400;

export function hullOf(periods: readonly Period[]): Period {
  return {
    begin: periods.reduce((first, { begin }) => Math.min(first, begin), Infinity),
    end: periods.reduce((last, { end }) => Math.max(last, end), -Infinity),
  };
}

export function overlaps(a: Period, b: Period): boolean {
  return a.begin < b.end && b.begin < a.end;
}

/** The same time in order, with periods that touch or overlap joined. */
export function joined(periods: readonly Period[]): Period[] {
  const result: { begin: number; end: number }[] = [];
  for (const { begin, end } of periods.toSorted((a, b) => a.begin - b.begin)) {
    const last = result.at(-1);
    if (last && begin <= last.end) last.end = Math.max(last.end, end);
    else result.push({ begin, end });
  }
  return result;
}

/** A period as replies give it. */
export function boundsOf({ begin, end }: Period): { begin: string; end: string } {
  return { begin: formatTime(begin), end: formatTime(end) };
}
