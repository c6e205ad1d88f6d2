import { formatTime, type Examination, type Finding } from '@margay/sdk';
import type { PrometheusClient } from './client';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';
import { SCOPE_KEY_OPTION, sourcesOf } from './missing-metrics';
import { diagnoseScopeLabel } from './scope-label';
import { MEMORY_SECONDS, slices } from './spans';
import { seriesSelector } from './usage-query';

const USE_COUNTER = 'set counter: true in its extra_args';
const MAX_PERIODS = 744;

interface Case extends Examination<PrometheusExtraArgs> {
  readonly client: PrometheusClient;
  readonly metric: PrometheusMetric;
  readonly scopeKey: string;
  readonly periodLength: number;
}

export async function diagnoseMetrics(site: Omit<Case, 'metric'>): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const metric of site.metrics) {
    const points = site.usage.flatMap(({ frame }) => frame.points(metric.type));
    // A counter that is mutated into 0 or 1 only tells that something exists, which is sound.
    if (points.some(({ qty }) => !qty.eq(0) && !qty.eq(1))) findings.push(...counterFindings(metric));
    if (points.length === 0) findings.push(...(await whySilent({ ...site, metric })));
    else if (metric.extraArgs.aggregation_method === 'time_weighted_avg') {
      findings.push(...(await intervalFindings({ ...site, metric })));
    }
  }
  return findings;
}

async function whySilent(given: Case): Promise<Finding[]> {
  const { client, metric, window, signal } = given;
  const { name, extraArgs } = metric;
  const label = extraArgs.query === undefined ? given.scopeKey : '__name__';
  const scopeIds = extraArgs.query === undefined ? given.scopeIds : [];
  const findings: Finding[] = [];
  for (const source of sourcesOf(metric)) {
    const scopeLabel = { metric: source, label, option: SCOPE_KEY_OPTION };
    findings.push(...(await diagnoseScopeLabel(client, scopeLabel, { window, scopeIds, signal })));
  }
  if (extraArgs.query !== undefined || findings.some(({ code }) => code !== 'unknown-metric'))
    return findings;

  const most = await mostSamples(given);
  if (most === 1 && extraArgs.range_function) {
    const message = `'${name}' has at most one sample in a period, and ${extraArgs.range_function} needs two.`;
    const advice = `If it is a counter, remove range_function and ${USE_COUNTER}.`;
    return [{ severity: 'problem', code: 'too-few-samples', message, advice }];
  }
  const earlier = `count(count_over_time(${seriesSelector(metric)}[${MEMORY_SECONDS}s]))`;
  if (most > 0 || (await client.instant(earlier, window.begin, signal)).length === 0) return findings;
  return [
    {
      severity: 'problem',
      code: 'usage-before-first-period',
      message: `'${name}' has samples only before ${formatTime(window.begin)}, where billing begins.`,
      advice: 'To bill them, set [collect] first_period. If it should have later ones, check its exporter.',
    },
  ];
}

/** The most samples that one series has in one of the latest periods. */
async function mostSamples(
  { client, metric, window, periodLength, signal }: Case,
  count = MAX_PERIODS,
): Promise<number> {
  const begin = Math.max(window.begin, window.end - count * periodLength);
  const query = `max(count_over_time(${seriesSelector(metric)}[${await client.halfOpenRange(periodLength, signal)}]))`;
  const result = await client.atEnds(query, slices({ begin, end: window.end }, periodLength), signal);
  return Math.max(0, ...result.flatMap(({ samples }) => samples.map(([, value]) => Number(value))));
}

/** Samples that come less often than `sample_interval` leave holes, which are billed as zero. */
async function intervalFindings(given: Case): Promise<Finding[]> {
  const { name, extraArgs } = given.metric;
  const used = given.usage.filter(({ frame }) => frame.points(given.metric.type).length > 0);
  const end = Math.max(...used.map(({ frame }) => frame.period.end));
  const most = await mostSamples({ ...given, window: { ...given.window, end } }, 24);
  if (most === 0 || (most + 1) * extraArgs.sample_interval! >= given.periodLength) return [];
  return [
    {
      severity: 'warning',
      code: 'sample-interval',
      message:
        `No series of '${name}' has more than ${most} samples in a recent period, ` +
        `and each is billed for only ${extraArgs.sample_interval} s.`,
      advice: 'Set sample_interval to the seconds between two scrapes.',
    },
  ];
}

function counterFindings({ name, extraArgs }: PrometheusMetric): Finding[] {
  const { aggregation_method: method, range_function, query_suffix, counter, query } = extraArgs;
  if (counter || query !== undefined) return [];
  const isCounter = /_total\s*(\{|$)/.test(name);
  if (range_function === 'increase' || (range_function === 'delta' && isCounter)) {
    const message = `'${name}' is rated with ${range_function}, an estimate that loses growth between periods and in holes.`;
    const advice = `For its exact growth, remove range_function and ${USE_COUNTER}.`;
    return [{ severity: 'warning', code: 'counter-estimated', message, advice }];
  }
  if (!isCounter || range_function || method === 'count' || /offset/.test(query_suffix)) return [];
  const message = `'${name}' is named like a counter but rated with ${method}, so each period bills all usage so far again.`;
  return [
    { severity: 'warning', code: 'counter-as-gauge', message, advice: `If it is a counter, ${USE_COUNTER}.` },
  ];
}
