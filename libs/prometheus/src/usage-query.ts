import { Decimal } from '@margay/sdk';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';
import { labelList, matcher, selector } from './promql';

// Numbers, operators, brackets, and functions that look at one value of one series at a time.
const POINTWISE =
  /\b(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?|bool|abs|ceil|floor|round|sqrt|exp|ln|log2|log10|sgn|clamp|clamp_m(?:in|ax))\b|[-+*/%^<>=!(),.\s]/gi;

const FLOAT_DIGITS = 15;
const ROUND_NUMBER_DIGITS = 11;

/** The query whose value at the end of a period is that period's usage. */
export function usageQuery(
  { name, groupby, metadata, extraArgs }: PrometheusMetric,
  scopeKey: string,
  scopeIds: readonly string[],
  seconds: number,
): string {
  const {
    aggregation_method: method,
    range_function,
    query_function,
    query_prefix,
    query_suffix,
  } = extraArgs;
  const samples = `${selector(name, [matcher(scopeKey, scopeIds)])}[${seconds}s]`;
  const perSeries = `${range_function ?? `${method}_over_time`}(${samples})`;
  const adjusted = query_function ? `${query_function}(${perSeries})` : perSeries;
  const grouped = `${method}(${adjusted}) by (${labelList([...groupby, ...metadata])})`;
  return `${query_prefix} ${grouped} ${query_suffix}`.trim();
}

/**
 * Whether asking for many scopes and periods at once is sure to give the same values. Anything but
 * plain arithmetic around the query, such as `topk` or a join, may depend on what else is selected.
 */
export function canBatch({ query_prefix, query_suffix }: PrometheusExtraArgs): boolean {
  return `${query_prefix} ${query_suffix}`.replace(POINTWISE, '') === '';
}

/** Whether the server does arithmetic on the samples, and does not just pick one. */
export function isComputed(args: PrometheusExtraArgs): boolean {
  const picks = args.aggregation_method === 'max' || args.aggregation_method === 'min';
  return !picks || Boolean(args.range_function ?? (args.query_prefix || args.query_suffix));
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
