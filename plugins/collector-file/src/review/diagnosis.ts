import type { Doubt, Finding } from '@margay/sdk';
import { labelsOf, placeOf, type Holding, type Usage } from '@margay/usage-file';
import type { FileMetric } from '../options';
import { absentMetrics, undefinedMetrics, unreadMetrics } from './unbilled-rows';

/** Compares what the files hold with what the metrics file asks of them. */
export async function diagnoseFiles(
  usage: Usage,
  metrics: readonly FileMetric[],
  ignored: readonly string[],
): Promise<Finding[]> {
  const unread = unreadMetrics(usage, metrics, ignored);
  const findings = [
    ...undefinedMetrics(unread, metrics).map((doubt) => findingOf(doubt, 'warning')),
    ...absentMetrics(usage, metrics, unread).map((doubt) => findingOf(doubt, 'problem')),
  ];
  const scopes = await usage.scopes();
  const unscoped = scopes.size === 1 ? scopes.get('') : undefined;
  if (unscoped) findings.push(wrongScopeKey(usage, unscoped.holding));
  if (
    usage.options.layout === 'opencost' &&
    metrics.some(({ name }) => /average$|^gpus$|^pvbytes$/i.test(name))
  ) {
    findings.push({
      severity: 'warning',
      code: 'whole-days',
      message:
        "OpenCost's export does not say how long a pod ran, so each of its averages is billed for the whole day.",
      advice: 'Where pods are short-lived, bill its cost columns, which count the minutes.',
    });
  }
  return findings;
}

function findingOf({ code, message, advice, place, count }: Doubt, severity: Finding['severity']): Finding {
  const where = place?.line ? ` (${count} in all; ${placeOf(place.file, place.line)})` : '';
  return { severity, code, message: message + where, advice };
}

function wrongScopeKey({ options }: Usage, holding: Holding): Finding {
  const labels = Object.keys(labelsOf(holding, holding.rows.labels)).join(', ');
  return {
    severity: 'problem',
    code: 'wrong-scope-key',
    message: `No row has the label '${options.scope_column ?? options.scopeKey}'. The first has: ${labels}.`,
    advice: 'Set scope_column, or [collect] scope_key, to the column that names the scope.',
  };
}
