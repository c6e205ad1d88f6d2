import { Injectable } from '@nestjs/common';
import type { Metric, Period, Plugin, ScopedFrame } from '@margay/sdk';
import { Site } from '../config/site';
import { PluginRegistry } from '../host/plugin-registry';
import { CollectStep } from '../pipeline/collect/collect-step';
import { CollectorRouting, type RoutedMetric } from '../state/collector-routing';
import { Timetable } from '../state/timetable';
import { counted, type Report } from './report';
import { sampleScopes, sampleUsage } from './sampling';
import { emptyLabels, noUsage, pointsOf, silentMetric } from './usage-findings';

export interface Sample {
  /** Every metric that could be given to its collector. */
  readonly readings: readonly { readonly metric: Metric; readonly collector: Plugin }[];
  readonly usage: readonly ScopedFrame[];
}

interface TrialOrder {
  readonly window: Period;
  readonly scopeIds: readonly string[];
  readonly down: ReadonlySet<Plugin>;
  readonly signal: AbortSignal;
}

const NOT_ROUTED = {
  code: 'collector-disabled',
  advice: 'Enable it, or map the metric to another collector.',
};
const COLLECT_FAILED = {
  code: 'collect-failed',
  advice: 'A scope is not billed while any of its metrics fails.',
};

/** Collects a little of each metric, the way the pipeline does. */
@Injectable()
export class UsageTrial {
  constructor(
    private readonly site: Site,
    private readonly plugins: PluginRegistry,
    private readonly routing: CollectorRouting,
    private readonly collectStep: CollectStep,
    private readonly timetable: Timetable,
  ) {}

  async run(report: Report, order: TrialOrder): Promise<Sample> {
    const scopeIds = sampleScopes(order.scopeIds);
    const metrics = (await report.attempt('metrics', NOT_ROUTED, () => this.routing.route())) ?? [];
    const readings: Sample['readings'][number][] = [];
    const usage: ScopedFrame[] = [];
    let silent = 0;
    for (const routed of metrics) {
      const subject = `metric ${routed.definition.type}`;
      await report.attempt(subject, COLLECT_FAILED, async () => {
        const selected = await this.site.collectorNamed(routed.collectorName);
        const metric = this.site.bindMetric(routed.definition, selected.descriptor);
        readings.push({ metric, collector: selected.descriptor });
        if (order.down.has(selected.descriptor) || scopeIds.length === 0) return;
        if (order.window.end === order.window.begin) return;
        const { instance } = await this.plugins.launch(selected);
        const frames = await this.sample(routed, instance.collectBatch !== undefined, { ...order, scopeIds });
        const { facts, findings } = report.about(subject);
        usage.push(...frames);
        if (frames.length === 0) silent++;
        else facts.push(`${counted(pointsOf(frames, metric.type).length, 'point')} sampled`);
        findings.push(...(frames.length === 0 ? [silentMetric(metric)] : emptyLabels(metric, frames)));
      });
    }
    if (silent > 0 && silent === metrics.length) {
      report.about('metrics').findings.push(noUsage(this.site.settings.collect.scope_key, scopeIds));
    }
    return { readings, usage };
  }

  private sample(metric: RoutedMetric, batches: boolean, order: TrialOrder): Promise<ScopedFrame[]> {
    const { window, scopeIds, signal } = order;
    const read = async (stretch: Period): Promise<ScopedFrame[]> => {
      const periods = this.timetable.periods(stretch);
      const found: ScopedFrame[] = [];
      // One scope at a time is gentle on a source in use, and needs no splitting.
      for (const scopeId of scopeIds) {
        const { frames } = await this.collectStep.collect({ scopeIds: [scopeId], periods, signal }, [metric]);
        found.push(...frames.filter(({ frame }) => frame.size > 0));
      }
      return found;
    };
    const { batching } = this.site.settings.orchestrator;
    return sampleUsage({
      window,
      periodLength: this.timetable.periodLength,
      batches: batches && batching,
      read,
    });
  }
}
