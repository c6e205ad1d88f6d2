import { Decimal, tryDecimal } from '@margay/sdk';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';
import { equalities, labelList, matcher, selector } from './promql';

// Numbers, operators, brackets, and functions that look at one value of one series at a time.
const POINTWISE =
  /\b(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?|bool|abs|ceil|floor|round|sqrt|exp|ln|log2|log10|sgn|clamp|clamp_m(?:in|ax))\b|[-+*/%^<>=!(),.\s]/gi;

// What makes one scope's or period's value depend on which others are asked for.
const ACROSS_SERIES =
  /\b(?:topk|bottomk|limitk|scalar|absent|absent_over_time|start|end)\s*(?:\(|by\b|without\b)/i;
export const PLACEHOLDER = /\$(scope|period|seconds)\b/g;

const FLOAT_DIGITS = 15;
const ROUND_NUMBER_DIGITS = 11;

/** Which usage a query is for. */
export interface QueryTarget {
  readonly scopeKey: string;
  readonly scopeIds: readonly string[];
  /** The length of a period. */
  readonly seconds: number;
  /** Spells a range that shares no sample with the one before it: `PrometheusClient.halfOpenRange`. */
  readonly range: (seconds: number) => Promise<string>;
}

/** The series of a metric, with its filters and these further matchers. */
export function seriesSelector(
  { name, extraArgs }: PrometheusMetric,
  matchers: readonly string[] = [],
): string {
  return selector(name, [...equalities(extraArgs.filters), ...matchers]);
}

/** The query whose value at the end of a period, read by {@link valueReader}, is that period's usage. */
export async function usageQuery(metric: PrometheusMetric, target: QueryTarget): Promise<string> {
  const { aggregation_method: method, range_function, query_function, query, ...args } = metric.extraArgs;
  const { seconds, range } = target;
  const scopes = matcher(target.scopeKey, target.scopeIds);
  if (query !== undefined) {
    const values = { scope: scopes, period: await range(seconds), seconds: String(seconds) };
    return query.replace(PLACEHOLDER, (_, name: keyof typeof values) => values[name]);
  }
  const series = seriesSelector(metric, [scopes]);
  const groups = labelList([...metric.groupby, ...metric.metadata]);
  if (method === 'time_weighted_avg') {
    // The offset makes a sample on a period's edge hold for the time after it.
    const held = `last_over_time(${series}[${await range(args.sample_interval!)}] offset 1ms)`;
    const step = weighingStep(metric.extraArgs, seconds);
    return `sum(sum_over_time(${held}[${await range(seconds)}:${step}s])) by (${groups})`;
  }
  // A range function extrapolates to its range, so a shorter one would change every value.
  const perSeries = range_function
    ? `${range_function}(${series}[${seconds}s])`
    : `${method}_over_time(${series}[${await range(seconds)}])`;
  const adjusted = query_function ? `${query_function}(${perSeries})` : perSeries;
  return `${args.query_prefix} ${method}(${adjusted}) by (${groups}) ${args.query_suffix}`.trim();
}

/** Turns a value of the usage query into the usage. */
export function valueReader({ extraArgs }: PrometheusMetric, seconds: number): (text: string) => string {
  if (extraArgs.aggregation_method !== 'time_weighted_avg') {
    return isComputed(extraArgs) ? withoutFloatNoise : (text) => text;
  }
  const steps = seconds / weighingStep(extraArgs, seconds);
  // Dividing here keeps a sixth exact to more places than the server's floats would.
  return (text) => tryDecimal(withoutFloatNoise(text))?.div(steps).toSignificantDigits(40).toFixed() ?? text;
}

/**
 * Whether asking for many scopes and periods at once is sure to give the same values. Anything but
 * plain arithmetic around the query, such as `topk` or a join, may depend on what else is selected.
 */
export function canBatch({ query, query_prefix, query_suffix }: PrometheusExtraArgs): boolean {
  if (query !== undefined) return !ACROSS_SERIES.test(query);
  return `${query_prefix} ${query_suffix}`.replace(POINTWISE, '') === '';
}

/** The longest step, up to a minute, that divides both the period and the time for which a sample holds. */
function weighingStep({ sample_interval = 1 }: PrometheusExtraArgs, seconds: number): number {
  let step = 60;
  while (seconds % step !== 0 || sample_interval % step !== 0) step--;
  return step;
}

/** Whether the server does arithmetic on the samples, and does not just pick one. */
function isComputed(args: PrometheusExtraArgs): boolean {
  const picks = args.aggregation_method === 'max' || args.aggregation_method === 'min';
  return !picks || Boolean(args.query ?? args.range_function ?? (args.query_prefix || args.query_suffix));
}

/**
 * Prometheus computes in binary floats, so it sums three times 0.1 to 0.30000000000000004, which
 * `CEIL` could turn into a whole further unit. A fraction that misses a round number only beyond
 * the digits that a float is sure of is that round number.
 */
export function withoutFloatNoise(value: string): string {
  if (value.length <= FLOAT_DIGITS || !value.includes('.') || !/000|999/.test(value)) return value;
  const sure = new Decimal(value).toSignificantDigits(FLOAT_DIGITS);
  return sure.precision() <= ROUND_NUMBER_DIGITS ? sure.toFixed() : value;
}
