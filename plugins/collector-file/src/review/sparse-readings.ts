import type { Doubt } from '@margay/sdk';
import { readingInterval, type Holding } from '@margay/usage-file';
import { kindOf, methodOf, type FileMetric } from '../options';

/** Readings of a level that come regularly but less than once a period leave the periods between them unbilled. */
export function sparseReadings(
  metric: FileMetric,
  holdings: readonly Holding[],
  periodLength: number,
): Doubt[] {
  const kind = kindOf(metric, holdings);
  const [first] = holdings;
  if (!first || kind !== 'level' || metric.extraArgs.duration !== undefined) return [];
  if (['sum', 'count'].includes(methodOf(metric, kind))) return [];
  const interval = readingInterval(holdings, periodLength);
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
