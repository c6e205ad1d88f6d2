import { COUNTER_EXTRA_ARGS, field, type Metric, type Period, type Values } from '@margay/sdk';

const METHODS = ['mean', 'sum', 'last', 'max', 'min', 'std', 'median', 'first', 'count'];

export const EXTRA_ARGS = {
  resource_type: field.text({ required: true, minLength: 1, description: 'Type of the resources.' }),
  resource_key: field.text({
    default: 'id',
    minLength: 1,
    description: 'The attribute that identifies a resource.',
  }),
  aggregation_method: field.text({
    default: 'max',
    pattern: new RegExp(`^(rate:)?(${METHODS.join('|')}|[1-9][0-9]?pct)$`),
    description: 'Which aggregate of the archive policy to read.',
  }),
  re_aggregation_method: field.choice([...METHODS, ...METHODS.map((method) => `rate:${method}`)], {
    default: 'max',
    description: 'How to combine the series of one group.',
  }),
  force_granularity: field.integer({
    default: 3600,
    min: 0,
    description: 'Granularity to read, in seconds; 0 leaves the choice to Gnocchi.',
  }),
  use_all_resource_revisions: field.boolean({
    default: true,
    description: 'Keep a point for each revision. Otherwise their sum goes to the latest.',
  }),
  custom_query: field.text({ default: '', description: 'Operations to send in place of the usual ones.' }),
  ...COUNTER_EXTRA_ARGS,
};

export type ExtraArgs = Values<typeof EXTRA_ARGS>;
export type GnocchiMetric = Metric<ExtraArgs>;

export function isGlob(name: string): boolean {
  return /[*?[]/.test(name);
}

/** Matches as Gnocchi does, by the shell's patterns. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const source = pattern.replace(/\[(!?)([\w.-]+)\]|\W/g, (token, not?: string, set?: string) => {
    if (set) return `[${not && '^'}${set}]`;
    return { '*': '.*', '?': '.' }[token] ?? `\\${token}`;
  });
  const expression = new RegExp(`^${source}$`);
  return (name) => expression.test(name);
}

/** Whether a definition's usage can come from Gnocchi's metrics of this name. */
export function mayRead({ name, extraArgs }: GnocchiMetric, candidate: string): boolean {
  return name === candidate || isGlob(name) || extraArgs.custom_query.includes(candidate);
}

/** The `operations` of a request for aggregates. */
export function operationsOf({ name, extraArgs }: GnocchiMetric): unknown {
  const { aggregation_method, re_aggregation_method, custom_query } = extraArgs;
  if (!custom_query) return ['aggregate', re_aggregation_method, ['metric', name, aggregation_method]];
  return custom_query
    .replaceAll('RE_AGGREGATION_METHOD', re_aggregation_method)
    .replaceAll('AGGREGATION_METHOD', aggregation_method)
    .replaceAll('METRIC_NAME', () => name);
}

/** The time that a request for `periods` reads. A rate needs the bucket before them too. */
export function windowOf({ extraArgs }: GnocchiMetric, periods: readonly Period[]): Period {
  const lead = extraArgs.re_aggregation_method.startsWith('rate:') ? extraArgs.force_granularity : 0;
  return { begin: periods[0]!.begin - lead, end: periods.at(-1)!.end };
}

/** Whether each row of a reply lies in one period and depends on nothing outside it. */
export function rowsStayInPeriods({ extraArgs }: GnocchiMetric, { begin, end }: Period): boolean {
  const { force_granularity: step, re_aggregation_method, custom_query } = extraArgs;
  const aligned = step > 0 && begin % step === 0 && end % step === 0;
  return aligned && !custom_query && !re_aggregation_method.startsWith('rate:');
}

export function checkMetric(
  { extraArgs, groupby }: GnocchiMetric,
  { periodLength }: { readonly periodLength: number },
): { faults: string[]; warnings: string[] } {
  const { force_granularity: step, re_aggregation_method: method, custom_query } = extraArgs;
  const faults = [];
  const warnings = [];
  // Newer servers answer such a query exactly as they answer "no data".
  if (custom_query && !/\(\s*aggregate\s/.test(custom_query)) {
    faults.push('custom_query needs an (aggregate ...) step, or Gnocchi gives no value for a group');
  }
  if (extraArgs.counter) {
    if (custom_query) faults.push('counter cannot be combined with custom_query');
    if (!/^(rate:)?(last|max|mean|median|min|first)$/.test(extraArgs.aggregation_method)) {
      faults.push("a counter's aggregation_method must give one of its values: use last, max or mean");
    }
  } else if (step === 0) {
    warnings.push(
      'force_granularity is 0, so the first bucket of the coarsest granularity stands for the period',
    );
    if (method.startsWith('rate:')) warnings.push(`${method} needs two buckets, so set force_granularity`);
  } else if (step < periodLength) {
    warnings.push(
      `force_granularity (${step} s) is finer than the period (${periodLength} s), so each period is ` +
        `rated on its first ${step} s bucket that has data, as in CloudKitty`,
    );
  } else if (step > periodLength) {
    warnings.push(
      `force_granularity (${step} s) is coarser than the period (${periodLength} s), so several periods ` +
        'are rated on one bucket, which may not be complete yet',
    );
  }
  if (!extraArgs.use_all_resource_revisions && !groupby.includes('id')) {
    warnings.push('use_all_resource_revisions has no effect without id in groupby');
  }
  return { faults, warnings };
}
