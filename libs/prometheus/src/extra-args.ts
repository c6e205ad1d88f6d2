import { field, InvalidInputError, type Metric, type Values } from '@margay/sdk';
import { isPlainLabel } from './promql';

const rangeFunction = field.choice(['changes', 'delta', 'deriv', 'idelta', 'increase', 'irate', 'rate'], {
  description: "Applied to each series' samples in place of <aggregation_method>_over_time.",
});

/** What `extra_args` may hold for a collector that speaks PromQL. */
export const PROMETHEUS_EXTRA_ARGS = {
  aggregation_method: field.choice(['avg', 'count', 'max', 'min', 'stddev', 'stdvar', 'sum'], {
    default: 'max',
    description: "How a series' samples in a period, and then the series of a group, become one value.",
  }),
  range_function: {
    ...rangeFunction,
    read(raw, at) {
      if (raw !== 'irange') return rangeFunction.read(raw, at);
      throw new InvalidInputError('names irange, but Prometheus has no such function; use irate or increase');
    },
  } satisfies typeof rangeFunction,
  query_function: field.choice(['abs', 'ceil', 'exp', 'floor', 'ln', 'log2', 'log10', 'round', 'sqrt'], {
    description: "Applied to each series' value before the series of a group are combined.",
  }),
  query_prefix: field.text({ default: '', description: 'PromQL to put before the query.' }),
  query_suffix: field.text({ default: '', description: 'PromQL to put after the query.' }),
};

export type PrometheusExtraArgs = Values<typeof PROMETHEUS_EXTRA_ARGS>;
export type PrometheusMetric = Metric<PrometheusExtraArgs>;

/** For a collector's `checkMetric`. */
export function checkPrometheusMetric({ groupby, metadata }: PrometheusMetric): { warnings: string[] } {
  const unusual = [...groupby, ...metadata].filter((name) => !isPlainLabel(name));
  return { warnings: unusual.map((name) => `a label named '${name}' needs Prometheus 3 or later`) };
}
