import { covers } from '@margay/rule-lifetime';
import {
  CALENDAR_LABELS,
  formatTime,
  labelText,
  nearestName,
  type Examination,
  type Finding,
  type Metric,
  type ScopedFrame,
} from '@margay/sdk';
import type { Rule } from './rules/rule';

/** Rules that cannot price the usage that they were written for. */
export function diagnoseRules(rules: readonly Rule[], { metrics, usage, window }: Examination): Finding[] {
  if (rules.length === 0) {
    return [{ severity: 'warning', code: 'no-rules', message: 'There are no rules.', advice: 'Add prices.' }];
  }
  const byService = new Map<string, Rule[]>();
  for (const rule of rules) {
    if (rule.end !== null && rule.end <= window.begin) continue;
    const siblings = byService.get(rule.service);
    if (siblings) siblings.push(rule);
    else byService.set(rule.service, [rule]);
  }
  return [...byService].flatMap(([service, own]) => {
    const namesakes = metrics.filter(({ type }) => type === service);
    if (namesakes.length === 0) return [unknownService(service, metrics)];
    const used = usage.filter(({ frame }) => frame.points(service).length > 0);
    return [
      ...checkFields(service, own, namesakes, used),
      ...checkLifetimes(service, own, used),
      ...checkFlat(service, own),
    ];
  });
}

function unknownService(service: string, metrics: readonly Metric[]): Finding {
  const renamed = metrics.find(({ name }) => name === service)?.type;
  const types = metrics.map(({ type }) => type);
  const nearest = nearestName(service, types);
  const guess = nearest
    ? `Did you mean '${nearest}'?`
    : `Name the service after a metric: ${types.join(', ')}.`;
  return {
    severity: 'problem',
    code: 'unknown-service',
    message: `The rules of the service '${service}' match no metric.`,
    advice: renamed ? `Rules go by alt_name: name the service '${renamed}'.` : guess,
  };
}

function checkFields(
  service: string,
  rules: readonly Rule[],
  metrics: readonly Metric[],
  used: readonly ScopedFrame[],
): Finding[] {
  const collected = metrics.flatMap(({ groupby, metadata }) => [...groupby, ...metadata]);
  const fields = new Set(rules.flatMap(({ field }) => field ?? []));
  return [...fields].flatMap((field): Finding[] => {
    const sent = used.some(({ frame }) => frame.points(service).some(({ desc }) => labelText(desc[field])));
    if (sent || (CALENDAR_LABELS as readonly string[]).includes(field)) return [];
    const subject = `Rules price '${service}' by the label '${field}'`;
    if (!collected.includes(field)) {
      const nearest = nearestName(field, collected);
      const advice = `Add it to the metric's metadata${nearest ? `, or did you mean '${nearest}'?` : '.'}`;
      const message = `${subject}, which the metrics file does not collect.`;
      return [{ severity: 'problem', code: 'priced-label-not-collected', message, advice }];
    }
    if (used.length === 0) return [];
    const message = `${subject}, which the source never sent.`;
    const advice = 'Price by a label that the source has, or make it send this one.';
    return [{ severity: 'problem', code: 'priced-label-never-sent', message, advice }];
  });
}

function checkLifetimes(service: string, rules: readonly Rule[], used: readonly ScopedFrame[]): Finding[] {
  const bare = [...new Set(used.map(({ frame }) => frame.period.begin))]
    .filter((begin) => !rules.some((rule) => covers(rule, begin)))
    .sort((a, b) => a - b);
  const [first] = bare;
  if (first === undefined) return [];
  const start = rules.reduce((least, rule) => Math.min(least, rule.start ?? -Infinity), Infinity);
  const usage = `'${service}' has usage at ${formatTime(first)}`;
  return [
    {
      severity: 'problem',
      code: first < start ? 'rules-start-late' : 'rules-ended',
      message:
        first < start
          ? `${usage}, but its rules start only at ${formatTime(start)}. A rule starts when it is made, unless told otherwise.`
          : `${usage}, when none of its rules is in force any more.`,
      advice:
        'Add rules for that time (a start in the past needs force), then reprocess what is already rated.',
    },
  ];
}

function checkFlat(service: string, rules: readonly Rule[]): Finding[] {
  if (rules.some(({ type }) => type === 'flat')) return [];
  const message = `All rules of '${service}' are of the type rate, which multiplies a flat cost, and there is none.`;
  return [{ severity: 'problem', code: 'no-flat-cost', message, advice: 'Give a price the type flat.' }];
}
