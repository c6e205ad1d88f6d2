import type { Doubt, Review } from '@margay/sdk';
import { withoutLabels, type PrometheusClient } from './client';
import type { PrometheusExtraArgs, PrometheusMetric } from './extra-args';
import { metricsIn } from './promql';
import { diagnoseScopeLabel } from './scope-label';
import { allAround } from './spans';
import { seriesSelector } from './usage-query';

export const SCOPE_KEY_OPTION = '[collect] scope_key';

/** The metrics or selectors that a definition's usage is read from, as the operator would write them. */
export function sourcesOf(metric: PrometheusMetric): string[] {
  const { query, filters } = metric.extraArgs;
  if (query !== undefined) return metricsIn(query);
  return [Object.keys(filters).length > 0 ? seriesSelector(metric) : metric.name];
}

/** Finds the metrics that can never be billed, because the server lacks them or their scope label. */
export class MissingMetrics {
  /** What was there once is not asked about again: from then on its silence is the witness's to judge. */
  private readonly found = new Set<string>();

  constructor(
    private readonly client: PrometheusClient,
    private readonly scopeKey: string,
  ) {}

  async find({ metrics, window, signal }: Review<PrometheusExtraArgs>): Promise<Doubt[]> {
    const doubts: Doubt[] = [];
    const search = { window: allAround(window), scopeIds: [], signal };
    for (const metric of metrics) {
      // A query may take the scope label from another of its metrics.
      const label = metric.extraArgs.query === undefined ? this.scopeKey : '__name__';
      for (const source of sourcesOf(metric)) {
        const key = JSON.stringify([source, label]);
        if (this.found.has(key)) continue;
        const [fault] = await diagnoseScopeLabel(
          this.client,
          { metric: source, label, option: SCOPE_KEY_OPTION },
          search,
        ).catch(withoutLabels([]));
        if (!fault) this.found.add(key);
        else
          doubts.push({
            code: fault.code,
            subject: source,
            message: fault.message,
            advice: fault.advice,
            type: metric.type,
          });
      }
    }
    return doubts;
  }
}
