import type { ExtraArgs } from './extra-args';

export interface ArchivePolicy {
  readonly name: string;
  readonly aggregation_methods: readonly string[];
  /** Without a timespan, buckets are kept for good. */
  readonly definition: readonly { readonly granularity: string; readonly timespan: string | null }[];
}

/** Buckets of one length, and for how long before a metric's latest measure they are kept. In seconds. */
export interface Retention {
  readonly granularity: number;
  readonly timespan: number;
}

/** Of the buckets that a definition reads, those that are kept longest. Undefined if the policy has none. */
export function retentionOf(
  { definition }: ArchivePolicy,
  { counter, force_granularity }: ExtraArgs,
  periodLength: number,
): Retention | undefined {
  const all = definition.map(({ granularity, timespan }) => ({
    granularity: secondsOf(granularity),
    timespan: timespan ? secondsOf(timespan) : Infinity,
  }));
  const isRead = ({ granularity }: Retention) =>
    counter ? periodLength % granularity === 0 : [0, granularity].includes(force_granularity);
  return all.filter(isRead).sort((a, b) => b.timespan - a.timespan)[0];
}

/** Reads Python's way to print a time span, such as `1 day, 0:00:00`. */
export function secondsOf(span: string): number {
  const [, days = 0, hours, minutes, seconds] = /^(?:(\d+) days?, )?(\d+):(\d+):([\d.]+)$/.exec(span) ?? [];
  return ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
}
