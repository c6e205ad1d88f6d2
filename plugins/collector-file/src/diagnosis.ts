import { nearestName, type Finding, type Metric } from '@margay/sdk';
import { findLabel, type RowSeries, type Usage } from '@margay/usage-file';

/** Compares what the files hold with what the metrics file asks of them. */
export function diagnoseFiles({ series }: Usage, metrics: readonly Metric[], scopeKey: string): Finding[] {
  const inFiles = new Map(series.toReversed().map((rows) => [rows.metric, rows]));
  const defined = new Set(metrics.map(({ name }) => name));
  const findings = [...inFiles.values()].filter(({ metric }) => !defined.has(metric)).map(undefinedMetric);
  for (const name of defined) if (!inFiles.has(name)) findings.push(unknownMetric(name, inFiles.keys()));
  const [first] = series;
  if (first && series.every((rows) => findLabel(rows, scopeKey) === undefined)) {
    findings.push({
      severity: 'problem',
      code: 'wrong-scope-key',
      message: `No row has the label '${scopeKey}'. The first has: ${Object.keys(first.labels).join(', ')}.`,
      advice: 'Set [collect] scope_key to the column that names the scope.',
    });
  }
  return findings;
}

function undefinedMetric({ metric, place }: RowSeries): Finding {
  return {
    severity: 'warning',
    code: 'undefined-metric',
    message: `The rows of '${metric}' (${place}) are not billed, because the metrics file does not define it.`,
    advice: 'Define the metric, or correct its name in the rows.',
  };
}

function unknownMetric(name: string, inFiles: Iterable<string>): Finding {
  const nearest = nearestName(name, inFiles);
  return {
    severity: 'problem',
    code: 'unknown-metric',
    message: `No row has the metric '${name}'.`,
    advice: nearest ? `Did you mean '${nearest}'?` : 'Add its rows, or take it out of the metrics file.',
  };
}
