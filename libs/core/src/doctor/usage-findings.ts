import {
  CALENDAR_LABELS,
  labelText,
  type DataPoint,
  type Decimal,
  type Finding,
  type Metric,
  type ScopedFrame,
} from '@margay/sdk';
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
export function everRising({ name, type, extraArgs }: Metric, usage: readonly ScopedFrame[]): Finding[] {
  if (extraArgs.counter === true) return [];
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
        'If it is a counter, each period bills all usage so far again: set counter: true in its extra_args.',
    },
  ];
}
