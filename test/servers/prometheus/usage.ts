import plugin from '@margay/collector-prometheus';
import { parseTime, type Doubt, type Metric } from '@margay/sdk';
import type { Sample } from '../../support/data/open-metrics';
import { metricOf, openCollector, signal } from '../../support/suites/collectors';

export const HOUR = 3600;
export const BEGIN = parseTime('2021-03-01');

export const hours = (count: number, from = 0) =>
  Array.from({ length: count }, (_, index) => ({
    begin: BEGIN + (from + index) * HOUR,
    end: BEGIN + (from + index + 1) * HOUR,
  }));

/** A series of the scope `a`, from pairs of minutes after the begin and values. */
export const series = (
  metric: string,
  labels: Record<string, string>,
  values: readonly (readonly [minute: number, value: number | string])[],
): Sample[] =>
  values.map(([minute, value]) => ({
    metric,
    labels: metric === 'up' ? labels : { project_id: 'a', ...labels },
    value: String(value),
    time: BEGIN + minute * 60,
  }));

/** A value for each `step` minutes from `from` up to, but without, `to`. */
export const every = (
  step: number,
  from: number,
  to: number,
  valueAt: (minute: number) => number = () => 1,
) =>
  Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => from + index * step).map(
    (minute) => [minute, valueAt(minute)] as const,
  );

export const metric = (name: string, extraArgs = {}, rest: Partial<Metric> = {}) =>
  metricOf(plugin, { name, extraArgs, ...rest });

export const open = ({ apiUrl }: { apiUrl: string }, options = {}) =>
  openCollector(plugin, { prometheus_url: apiUrl, retries: 0, ...options });

/** The doubts that collecting raises. */
export async function doubtsOf(server: { apiUrl: string }, read: Metric, periods = hours(6)) {
  const doubts: Doubt[] = [];
  await open(server).collectBatch!({
    metric: read,
    scopeIds: ['a'],
    periods,
    signal,
    doubt: (one) => doubts.push(one),
  });
  return doubts;
}
