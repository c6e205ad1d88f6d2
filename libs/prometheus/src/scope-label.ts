import { nearestName, type Examination, type Finding } from '@margay/sdk';
import type { PrometheusClient } from './client';

interface ScopeLabel {
  /** A name or a selector. */
  readonly metric: string;
  readonly label: string;
  /** The option that names the label. */
  readonly option: string;
}

const SCOPE_LIKE = /project|tenant|namespace|account|owner/i;

/** Why a metric gave nothing: the server lacks it, or the label, or has other scopes in that label. */
export async function diagnoseScopeLabel(
  client: PrometheusClient,
  { metric, label, option }: ScopeLabel,
  { window, scopeIds, signal }: Pick<Examination, 'window' | 'scopeIds' | 'signal'>,
): Promise<Finding[]> {
  const labels = (await client.labels({ metric }, window, signal)).sort();
  if (labels.length === 0) {
    const name = metric.replace(/\s*\{.*/s, '');
    const names = await client.labels({ label: '__name__' }, window, signal);
    const nearest = nearestName(name, names);
    let advice = nearest ? `Did you mean '${nearest}'?` : 'Check its name, and that its exporter is scraped.';
    if (names.includes(name))
      advice = `It has other series of '${name}': check the labels that select these.`;
    const message = `${client.service} has no metric '${metric}' in the time to be billed.`;
    return [{ severity: 'problem', code: 'unknown-metric', message, advice }];
  }
  if (!labels.includes(label)) {
    const others = labels.filter((name) => name !== '__name__');
    const likely = others.find((name) => SCOPE_LIKE.test(name));
    const message = `No series of '${metric}' has the label '${label}'. Its labels are: ${others.join(', ')}.`;
    const advice = `Set ${option} to the label that names the scope${likely ? `, probably '${likely}'` : ''}.`;
    return [{ severity: 'problem', code: 'wrong-scope-key', message, advice }];
  }
  if (scopeIds.length === 0) return [];
  const values = new Set(await client.labels({ metric, label }, window, signal));
  if (scopeIds.some((id) => values.has(id))) return [];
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
