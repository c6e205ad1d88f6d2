import { nearestName, type Examination, type Finding } from '@margay/sdk';
import type { PrometheusClient } from './client';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';

interface ScopeLabel {
  readonly metric: string;
  readonly label: string;
  /** The option that names the label. */
  readonly option: string;
}

const SCOPE_LIKE = /project|tenant|namespace|account|owner/i;

export async function diagnoseMetrics(
  client: PrometheusClient,
  scopeKey: string,
  examination: Examination<PrometheusExtraArgs>,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const metric of examination.metrics) {
    const points = examination.usage.flatMap(({ frame }) => frame.points(metric.type));
    // A counter that is mutated into 0 or 1 only tells that something exists, which is sound.
    if (points.some(({ qty }) => !qty.eq(0) && !qty.eq(1))) findings.push(...counterFindings(metric));
    if (points.length > 0) continue;
    const scopeLabel = { metric: metric.name, label: scopeKey, option: '[collect] scope_key' };
    findings.push(...(await diagnoseScopeLabel(client, scopeLabel, examination)));
  }
  return findings;
}

/** Why a metric gave nothing: the server lacks it, or the label, or has other scopes in that label. */
export async function diagnoseScopeLabel(
  client: PrometheusClient,
  { metric, label, option }: ScopeLabel,
  { window, scopeIds, signal }: Pick<Examination, 'window' | 'scopeIds' | 'signal'>,
): Promise<Finding[]> {
  const labels = (await client.labels({ metric }, window, signal)).sort();
  if (labels.length === 0) {
    const nearest = nearestName(metric, await client.labels({ label: '__name__' }, window, signal));
    const advice = nearest
      ? `Did you mean '${nearest}'?`
      : 'Check its name, and that its exporter is scraped.';
    const message = `Prometheus has no metric '${metric}' in the time to be billed.`;
    return [{ severity: 'problem', code: 'unknown-metric', message, advice }];
  }
  if (!labels.includes(label)) {
    const others = labels.filter((name) => name !== '__name__');
    const likely = others.find((name) => SCOPE_LIKE.test(name));
    const message = `No series of '${metric}' has the label '${label}'. Its labels are: ${others.join(', ')}.`;
    const advice = `Set ${option} to the label that names the scope${likely ? `, probably '${likely}'` : ''}.`;
    return [{ severity: 'problem', code: 'wrong-scope-key', message, advice }];
  }
  const values = new Set(await client.labels({ metric, label }, window, signal));
  if (scopeIds.length === 0 || scopeIds.some((id) => values.has(id))) return [];
  return [
    {
      severity: 'problem',
      code: 'scope-mismatch',
      message:
        `The fetcher lists scopes such as '${scopeIds[0]}', but the label '${label}' of '${metric}' ` +
        `holds only others, such as '${[...values][0]}'.`,
      advice: `Make the fetcher and ${option} agree, for example on ids and not names.`,
    },
  ];
}

function counterFindings({ name, extraArgs }: PrometheusMetric): Finding[] {
  const { aggregation_method: method, range_function, query_suffix } = extraArgs;
  if (!name.endsWith('_total') || range_function || method === 'count' || /offset/.test(query_suffix))
    return [];
  return [
    {
      severity: 'warning',
      code: 'counter-as-gauge',
      message: `'${name}' is named like a counter but rated with ${method}, so each period bills all usage so far again.`,
      advice:
        'If it is a counter, set range_function: increase and aggregation_method: sum in its extra_args.',
    },
  ];
}
