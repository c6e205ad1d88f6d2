import { COUNTER_EXTRA_ARGS, field, InvalidInputError, type Metric, type Values } from '@margay/sdk';
import { WITNESS_EXTRA_ARGS } from './witness';

const rangeFunction = field.choice(['changes', 'delta', 'deriv', 'idelta', 'increase', 'irate', 'rate'], {
  description: "Applied to each series' samples in place of <aggregation_method>_over_time.",
});

/** What `extra_args` may hold for a collector that speaks PromQL. */
export const PROMETHEUS_EXTRA_ARGS = {
  aggregation_method: field.choice(
    ['avg', 'count', 'max', 'min', 'stddev', 'stdvar', 'sum', 'time_weighted_avg'],
    {
      default: 'max',
      description: "How a series' samples in a period, and then the series of a group, become one value.",
    },
  ),
  sample_interval: field.integer({
    min: 1,
    max: 86_400,
    description: 'For time_weighted_avg: the seconds between two scrapes, for which a sample holds.',
  }),
  filters: field.dictionary({
    default: {},
    description: 'Labels that the series must have, with their values.',
  }),
  query: field.text({
    minLength: 1,
    description:
      "PromQL whose value at a period's end is its usage. It may use $scope, $period and $seconds.",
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
  ...COUNTER_EXTRA_ARGS,
  ...WITNESS_EXTRA_ARGS,
};

export type PrometheusExtraArgs = Values<typeof PROMETHEUS_EXTRA_ARGS>;
export type PrometheusMetric = Metric<PrometheusExtraArgs>;
