import type { Doubt } from '@margay/sdk';
import { DAY, type Holding } from '@margay/usage-file';
import { kindOf, methodOf, type FileMetric } from '../options';

const HOUR = 3600;
/** Fewer rounds show a rhythm only if it is one of whole days. */
const ROUNDS_FOR_RHYTHM = 6;

/** Readings of a level that come regularly but less than once a period leave the periods between them unbilled. */
export function sparseReadings(
  metric: FileMetric,
  holdings: readonly Holding[],
  periodLength: number,
): Doubt[] {
  const kind = kindOf(metric, holdings);
  const [first] = holdings;
  if (!first || kind !== 'level' || metric.extraArgs.duration !== undefined) return [];
  if (['sum', 'count'].includes(methodOf(metric, kind)) || holdings.some(({ rows }) => !rows.minutes))
    return [];
  const minutes = holdings.flatMap(({ rows }) => [...(rows.minutes ?? [])]).sort((one, other) => one - other);
  const interval = rhythmOf(minutes, periodLength);
  if (interval === undefined) return [];
  return [
    {
      code: 'sparse-readings',
      subject: metric.name,
      message: `'${metric.name}' is read every ${interval} seconds, and each reading is billed for one period of ${periodLength} only.`,
      advice:
        `If a reading holds until the next, give the metric extra_args.duration: ${interval}, and reprocess. ` +
        'If a column says how long, set end_column or duration_column. If it is an amount consumed, give it extra_args.kind: amount.',
      type: metric.type,
      count: holdings.reduce((count, { rows }) => count + rows.count, 0),
      place: { file: first.version.file, line: first.rows.line },
    },
  ];
}

/** The regular time between rounds of readings, if that is two periods or more. */
function rhythmOf(minutes: readonly number[], periodLength: number): number | undefined {
  const slack = Math.min(periodLength, HOUR) / 2;
  const rounds: number[] = [];
  for (const minute of minutes) if (minute - (rounds.at(-1) ?? -Infinity) > slack) rounds.push(minute);
  const gaps = rounds.slice(1).map((start, index) => start - (rounds[index] as number));
  const shortest = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  // Clocks that change move a daily reading by an hour.
  const days = Math.round(shortest / DAY);
  const isDaily = days > 0 && Math.abs(shortest - days * DAY) <= HOUR;
  if (!isDaily && rounds.length < ROUNDS_FOR_RHYTHM) return undefined;
  const interval = isDaily ? days * DAY : Math.round(shortest / periodLength) * periodLength;
  const isRegular = gaps.every(
    (gap) => Math.abs(gap - Math.round(gap / interval) * interval) <= (isDaily ? HOUR : slack),
  );
  return isRegular && interval >= 2 * periodLength ? interval : undefined;
}
