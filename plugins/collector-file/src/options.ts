import { COUNTER_EXTRA_ARGS, field, type Metric, type Values } from '@margay/sdk';
import { FILE_OPTIONS, readDuration, type Holding, type Kind } from '@margay/usage-file';

export const OPTIONS = {
  ...FILE_OPTIONS,
  wait_for_updates: field.boolean({
    default: true,
    description:
      'Hold back a period that ended after the files were last written, and do not bill it as empty.',
  }),
  ignore_metrics: field.list(field.text(), {
    default: [],
    description:
      'Metrics in the files that are left unbilled on purpose, such as disk.*; they make no notice.',
  }),
};

export const EXTRA_ARGS = {
  aggregation_method: field.choice(['avg', 'count', 'last', 'max', 'min', 'sum'], {
    default: 'max',
    description: 'How the rows of one period with the same groupby and metadata labels become one value.',
  }),
  kind: field.choice(['level', 'amount'], {
    description:
      "Whether a value is held, like 4 CPUs, or consumed, so that rows add up. Default: the layout's.",
  }),
  duration: field.custom((raw) => readDuration(String(raw)), {
    description:
      'How long a row with no end lasts, such as 86400 or 1d. A level also ends at its next reading.',
  }),
  value_column: field.text({
    description: "Take the value from this label, in place of the file's value column.",
  }),
  ...COUNTER_EXTRA_ARGS,
};

export type Options = Values<typeof OPTIONS>;
export type ExtraArgs = Values<typeof EXTRA_ARGS>;
export type FileMetric = Metric<ExtraArgs>;

export function checkExtraArgs({ counter, kind, duration, aggregation_method }: ExtraArgs): string[] {
  const isPlain = kind === undefined && duration === undefined && aggregation_method === 'max';
  return counter && !isPlain ? ['a counter takes no kind, duration or aggregation_method'] : [];
}

/** What the metric says its values are, or else what its rows say. */
export function kindOf({ extraArgs }: FileMetric, holdings: readonly Holding[]): Kind {
  if (extraArgs.counter) return 'counter';
  const isSummed = extraArgs.aggregation_method === 'sum';
  return extraArgs.kind ?? holdings[0]?.rows.kind ?? (isSummed ? 'amount' : 'level');
}

/** Amounts add up. `max` is what a metric has when it names no method. */
export function methodOf({ extraArgs }: FileMetric, kind: Kind): ExtraArgs['aggregation_method'] {
  return kind === 'amount' && extraArgs.aggregation_method === 'max' ? 'sum' : extraArgs.aggregation_method;
}
