import { formatTime, type Instant, type Period } from '@margay/sdk';
import { counted } from '../../common/wording';

const STRETCHES_SHOWN = 20;

/** The time from the first of `begins` up to `until` in which no period of that length lies. */
export function emptyStretches(begins: readonly Instant[], length: number, until: Instant): Period[] {
  const sorted = begins.filter((begin) => begin < until).sort((a, b) => a - b);
  return sorted
    .map((begin, index) => ({ begin: begin + length, end: sorted[index + 1] ?? until }))
    .filter(({ begin, end }) => begin < end);
}

/** Names the longest ones. */
export function describeStretches(stretches: readonly Period[]): string[] {
  const longest = stretches.toSorted((a, b) => b.end - b.begin - (a.end - a.begin)).slice(0, STRETCHES_SHOWN);
  const others = stretches.length - longest.length;
  return [
    ...longest.map(({ begin, end }) => `${formatTime(begin)} to ${formatTime(end)}`),
    ...(others > 0 ? [`and ${counted(others, 'shorter one')}`] : []),
  ];
}

/** Why the import cannot be complete, in lines. */
export function objectToStretches(stretches: readonly Period[]): string[] {
  if (stretches.length === 0) return [];
  return [
    'CloudKitty shows no point for some of the time that it has rated, so the import is not complete:',
    ...describeStretches(stretches),
    "It gives the same answer when its store fails. Look in CloudKitty's log, mend the cause, and repeat. " +
      'If nothing was used in that time, repeat with --accept-gaps.',
  ];
}
