import type { Metric, Period, Plugin, ScopedFrame } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { CollectStep } from '../collection/collect-step';
import { CollectorRouting, type RoutedMetric } from '../collection/collector-routing';
import { Collectors } from '../collection/collectors';
import { counted } from '../common/wording';
import { Timetable } from '../scopes/timetable';
import { Site } from '../site/site';
import type { Report } from './report';
import { sampleScopes, sampleUsage } from './sampling';
import { emptyLabels, pointsOf, silentMetric } from './usage-findings';

export interface Reading {
  readonly metric: Metric;
  readonly collector: Plugin;
}

export interface Sample {
  /** Every metric that could be given to its collector. */
  readonly readings: readonly Reading[];
  readonly usage: readonly ScopedFrame[];
  /** Nothing failed, and yet there was no usage. */
  readonly silent: boolean;
}

export interface SampleOrder {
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
export class UsageCheck {
  constructor(
    private readonly site: Site,
    private readonly collectors: Collectors,
    private readonly routing: CollectorRouting,
    private readonly collectStep: CollectStep,
    private readonly timetable: Timetable,
  ) {}

  async run(report: Report, order: SampleOrder): Promise<Sample> {
    const scopeIds = sampleScopes(order.scopeIds);
    const metrics = (await report.attempt('metrics', NOT_ROUTED, () => this.routing.route())) ?? [];
    const readings: Reading[] = [];
    const usage: ScopedFrame[] = [];
    let silent = 0;
    for (const routed of metrics) {
      const subject = `metric ${routed.definition.type}`;
      await report.attempt(subject, COLLECT_FAILED, async () => {
        const { metric, descriptor, collector } = await this.collectors.bind(routed);
        readings.push({ metric, collector: descriptor });
        if (order.down.has(descriptor) || order.window.end === order.window.begin) return;
        if (scopeIds.length === 0) return void silent++;
        const frames = await this.sample(routed, collector.collectBatch !== undefined, {
          ...order,
          scopeIds,
        });
        const { facts, findings } = report.about(subject);
        usage.push(...frames);
        if (frames.length === 0) silent++;
        else facts.push(`${counted(pointsOf(frames, metric.type).length, 'point')} sampled`);
        findings.push(...(frames.length === 0 ? [silentMetric(metric)] : emptyLabels(metric, frames)));
      });
    }
    return { readings, usage, silent: silent > 0 && silent === metrics.length };
  }

  private sample(metric: RoutedMetric, batches: boolean, order: SampleOrder): Promise<ScopedFrame[]> {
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
