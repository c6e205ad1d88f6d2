import {
  CALENDAR_LABELS,
  formatTime,
  labelText,
  type DataPoint,
  type Decimal,
  type Finding,
  type Metric,
  type RuleCoverage,
  type ScopedFrame,
} from '@margay/sdk';
import { examples } from '../common/wording';
import { STRETCH_PERIODS } from './sampling';

export function pointsOf(usage: readonly ScopedFrame[], type: string): DataPoint[] {
  return usage.flatMap(({ frame }) => frame.points(type));
}

export function silentMetric({ name }: Metric): Finding {
  return {
    severity: 'warning',
    code: 'metric-never-sent',
    message: `The source sent no usage of '${name}' for the scopes and periods that were tried.`,
    advice: 'Unless nobody uses it, check its name and its extra_args against the source.',
  };
}

export function noUsage(scopeKey: string, scopeIds: readonly string[]): Finding {
  return {
    severity: 'problem',
    code: 'no-usage',
    message: `No metric has any usage whose label '${scopeKey}' is one of the scopes, such as ${examples(scopeIds)}.`,
    advice: `Check that [collect] scope_key is the label in which the source keeps those ids.`,
  };
}

export function emptyLabels(
  { name, type, groupby, metadata }: Metric,
  usage: readonly ScopedFrame[],
): Finding[] {
  const points = pointsOf(usage, type);
  return [...groupby, ...metadata]
    .filter((label) => !points.some(({ desc }) => labelText(desc[label])))
    .map((label) => ({
      severity: 'warning',
      code: 'label-never-sent',
      message: `The source never sent the label '${label}' with '${name}'.`,
      advice: groupby.includes(label)
        ? 'Check its name: resources that only this label tells apart are billed as one.'
        : 'Check its name: no rule on this label can match.',
    }));
}

/** A counter that is read like a gauge gives every resource a greater quantity in every period. */
export function everRising({ name, type }: Metric, usage: readonly ScopedFrame[]): Finding[] {
  const latest = new Map<string, { qty: Decimal; rises: number }>();
  for (const { frame } of usage.toSorted((a, b) => a.frame.period.begin - b.frame.period.begin)) {
    for (const { qty, desc } of frame.points(type)) {
      const labels = Object.entries(desc).filter(([label]) => !CALENDAR_LABELS.some((own) => own === label));
      const key = JSON.stringify(labels);
      const before = latest.get(key);
      if (before?.qty.gt(qty)) return [];
      latest.set(key, { qty, rises: before?.qty.lt(qty) ? before.rises + 1 : (before?.rises ?? 0) });
    }
  }
  const rising = [...latest.values()].filter(({ rises }) => rises >= STRETCH_PERIODS - 1);
  if (rising.length === 0 || rising.length * 2 < latest.size) return [];
  return [
    {
      severity: 'warning',
      code: 'counter-as-gauge',
      message: `The quantity of '${name}' rises in every period and never falls, as a counter rated with max does.`,
      advice:
        'If it is a counter, each period bills all usage so far again: make its extra_args take the increase.',
    },
  ];
}

/** A rated frame, with what each enabled module says that it has a price for. */
export interface Priced extends ScopedFrame {
  readonly coverage: readonly RuleCoverage[];
}

export function unpriced(type: string, rated: readonly Priced[]): Finding[] {
  const kinds = new Set<string>();
  let [total, missed, since] = [0, 0, Infinity];
  for (const { frame, coverage } of rated) {
    for (const point of frame.points(type)) {
      if (point.qty.isZero()) continue;
      total++;
      if (!point.price.isZero() || coverage.some((module) => module.covers(point, type))) continue;
      missed++;
      since = Math.min(since, frame.period.begin);
      const labels = coverage.flatMap((module) => module.labels?.(type) ?? []);
      if (labels.length > 0)
        kinds.add(labels.map((name) => `${name}=${labelText(point.desc[name]) ?? ''}`).join(' '));
    }
  }
  if (missed === 0) return [];
  const which = kinds.size > 0 ? `: ${examples([...kinds])}` : '';
  return [
    {
      severity: 'warning',
      code: 'unpriced-usage',
      message: `No rule prices ${missed} of ${total} sampled points of '${type}', the first at ${formatTime(since)}${which}.`,
      advice: 'Add a rule for them. One with a cost of 0 says that they are free.',
    },
  ];
}

export function zeroBill(): Finding {
  return {
    severity: 'problem',
    code: 'zero-bill',
    message: 'There is usage, but all that was sampled is rated at zero.',
    advice: 'Add rules for it, and see the findings about the rating modules.',
  };
}
