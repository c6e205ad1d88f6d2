import type { Doubt, Review } from '@margay/sdk';
import type { Usage } from '@margay/usage-file';
import { kindOf, type ExtraArgs, type Options } from '../options';
import { earlyRows } from './early-rows';
import { sparseReadings } from './sparse-readings';
import { strayDates } from './stray-dates';
import {
  absentMetrics,
  mixedUnits,
  ownerlessRows,
  reusedIds,
  skippedEntries,
  undefinedMetrics,
  unreadMetrics,
} from './unbilled-rows';
import { unfinishedRows } from './unfinished-rows';

/** All that the files hold and the bill does not, or may hold wrongly. */
export async function standingDoubts(
  usage: Usage,
  review: Review<ExtraArgs>,
  { ignore_metrics }: Options,
  periodLength: number,
): Promise<Doubt[]> {
  const { metrics, window } = review;
  const unread = unreadMetrics(usage, metrics, ignore_metrics);
  const holdingsOf = (name: string) => usage.holdings.get(name) ?? [];
  // A counter needs its earlier rows as a base.
  const plain = metrics.filter((metric) => kindOf(metric, holdingsOf(metric.name)) !== 'counter');
  return [
    ...skippedEntries(usage),
    ...undefinedMetrics(unread, metrics),
    ...absentMetrics(usage, metrics, unread),
    ...(await earlyRows(usage, plain, window.begin)),
    ...ownerlessRows(usage, review),
    ...reusedIds(usage),
    ...unfinishedRows(usage),
    ...strayDates(usage),
    ...metrics.flatMap((metric) => sparseReadings(metric, holdingsOf(metric.name), periodLength)),
    ...metrics.flatMap((metric) => mixedUnits(usage, metric)),
  ];
}
