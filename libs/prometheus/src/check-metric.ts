import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';
import { isPlainLabel, isSelector } from './promql';
import { PLACEHOLDER } from './usage-query';

const ADJUSTMENTS = ['range_function', 'query_function', 'query_prefix', 'query_suffix'] as const;

/** For a collector's `checkMetric`. */
export function checkPrometheusMetric(metric: PrometheusMetric): { faults: string[]; warnings: string[] } {
  const { name, groupby, metadata, extraArgs: args } = metric;
  const faults = conflictsOf(args);
  for (const text of [name, args.witness ?? ''].filter((each) => !isSelector(each))) {
    faults.push(
      `'${text}' is not a selector such as requests{resource="cpu"}; an expression belongs in query`,
    );
  }
  const weighs = args.aggregation_method === 'time_weighted_avg';
  if (weighs && args.sample_interval === undefined) {
    faults.push('time_weighted_avg needs sample_interval, the seconds between two scrapes of this metric');
  }
  const stray = /\$[a-z_]\w*/i.exec(
    args.query?.replace(PLACEHOLDER, '').replace(/"[^"]*"|'[^']*'/g, '') ?? '',
  );
  if (stray) faults.push(`query holds ${stray[0]}, but only $scope, $period and $seconds are filled in`);

  const unusual = [...groupby, ...metadata, ...Object.keys(args.filters)].filter(
    (label) => !isPlainLabel(label),
  );
  const warnings = unusual.map((label) => `a label named '${label}' needs Prometheus 3 or later`);
  if (!weighs && args.sample_interval)
    warnings.push('sample_interval has no effect without time_weighted_avg');
  if (args.counter && !['max', 'sum'].includes(args.aggregation_method)) {
    warnings.push("aggregation_method has no effect on a counter: its series' growth is added up");
  }
  return { faults, warnings };
}

/** Each of three keys decides the whole query. */
function conflictsOf(args: PrometheusExtraArgs): string[] {
  const [way, ...others] = [
    ...(args.query === undefined ? [] : ['query']),
    ...(args.counter ? ['counter'] : []),
    ...(args.aggregation_method === 'time_weighted_avg' ? ['time_weighted_avg'] : []),
  ];
  if (way === undefined) return [];
  others.push(...ADJUSTMENTS.filter((key) => args[key]));
  if (way === 'query' && Object.keys(args.filters).length > 0) others.push('filters');
  return others.map((other) => `${way} cannot be combined with ${other}`);
}
