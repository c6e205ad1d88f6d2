import pLimit from 'p-limit';
import {
  isMargayError,
  messageOf,
  TooLargeError,
  type CollectBatchRequest,
  type Collector,
  type Column,
  type Doubt,
  type MeasureSeries,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { withDeadline } from '../common/deadline';
import { blaming } from '../common/step-failure';
import type { FiledDoubt } from '../notices/notice';
import { Site } from '../site/site';
import { BatchDoubts } from './batch-doubts';
import { CollectorRouting, type RoutedMetric } from './collector-routing';
import { Collectors } from './collectors';
import { ColumnBuilder, type SkippedValue } from './column-builder';

const OVERSIZE_FACTOR = 8;
const HEALTH_CHECK_SECONDS = 5;

export interface CollectOrder {
  readonly scopeIds: readonly string[];
  readonly periods: readonly Period[];
  readonly signal: AbortSignal;
}

export interface Collected {
  /** One for each scope and period, unpriced. */
  readonly frames: ScopedFrame[];
  /** The same points. Each of the two forms is made when it is first read. */
  readonly columns: readonly Column[];
  readonly skipped: readonly SkippedValue[];
  /** Each names its scopes, and a window of whole periods. */
  readonly doubts: readonly FiledDoubt[];
}

/** What each of some metrics gave. */
type Measured = readonly (readonly MeasureSeries[])[];

/** Makes one call to a collector, within the limits on time and concurrency. */
type Caller = <T>(call: (signal: AbortSignal) => T | Promise<T>) => Promise<T>;

/** Reads every metric for some scopes and periods. It gives all of their usage or fails. */
@Injectable()
export class CollectStep {
  constructor(
    private readonly site: Site,
    private readonly routing: CollectorRouting,
    private readonly collectors: Collectors,
  ) {}

  /** `only` is for a sample, which gathers no doubts of the source: a bill needs every metric. */
  async collect(order: CollectOrder, only?: readonly RoutedMetric[]): Promise<Collected> {
    const { scopeIds, periods } = order;
    const { orchestrator, collect } = this.site.settings;
    const metrics = only ?? (await this.routing.route());
    const doubts = new BatchDoubts(scopeIds, periods);
    const measured = await this.measureAll(metrics, order, only ? undefined : doubts);
    const size = [...(await countByScope(metrics, measured)).values()].reduce((a, b) => a + b, 0);
    if (size > orchestrator.batch_points * OVERSIZE_FACTOR && scopeIds.length * periods.length > 1)
      throw new TooLargeError(`the batch has ${size} points`);

    const builder = new ColumnBuilder(scopeIds, periods, collect.scope_key);
    for (const [index, metric] of metrics.entries())
      await asCollector(metric, () => builder.add(metric.definition, measured[index] ?? []));
    doubts.addSkipped(builder.skipped);
    let frames: Collected['frames'] | undefined;
    let columns: Collected['columns'] | undefined;
    return {
      get frames() {
        return (frames ??= builder.frames());
      },
      get columns() {
        return (columns ??= builder.columns());
      },
      skipped: builder.skipped,
      doubts: doubts.all,
    };
  }

  /** How many values there are for each scope that has any. */
  async count(order: CollectOrder): Promise<Map<string, number>> {
    const metrics = await this.routing.route();
    return countByScope(metrics, await this.measureAll(metrics, order));
  }

  private measureAll(
    metrics: readonly RoutedMetric[],
    order: CollectOrder,
    doubts?: BatchDoubts,
  ): Promise<Measured> {
    const { split_after_seconds, collector_request_timeout, max_threads } = this.site.settings.orchestrator;
    const slots = pLimit(max_threads);
    // One scope that hangs must not keep the others waiting for the whole time-out.
    const patience = {
      parent: order.signal,
      seconds: order.scopeIds.length > 1 ? split_after_seconds : 0,
      reason: 'the batch is slow',
    };

    return withDeadline(patience, (signal, signOfLife) => {
      const seconds = collector_request_timeout;
      const timeout = { parent: signal, seconds, reason: `no answer within ${seconds} s` };
      const call: Caller = (work) => slots(() => withDeadline(timeout, work).finally(signOfLife));
      const watched = { ...order, signal, progress: signOfLife };
      return Promise.all(metrics.map((metric) => this.measure(metric, watched, call, doubts)));
    });
  }

  private measure(
    routed: RoutedMetric,
    order: CollectOrder & Pick<CollectBatchRequest, 'progress'>,
    call: Caller,
    doubts: BatchDoubts | undefined,
  ): Promise<readonly MeasureSeries[]> {
    return asCollector(routed, async () => {
      const { metric, collector } = await this.collectors.bind(routed);
      // Kept apart until the call has ended, since the collector may report from a callback that must not throw.
      const reported: Doubt[] = [];
      const request = { ...order, metric, doubt: (doubt: Doubt) => void reported.push(doubt) };
      try {
        // Before the usage is read, so that what arrives meanwhile cannot vouch for an answer that lacks it.
        if (doubts && collector.vouch) {
          const question = { metric, periods: order.periods, batch: doubts };
          const testimony = await call((signal) => collector.vouch!({ ...question, signal }));
          for (const gap of testimony.witnessed ? testimony.gaps : []) doubts.add(routed, 'gap', gap);
        }
        const batched = this.site.settings.orchestrator.batching && collector.collectBatch !== undefined;
        const measured = batched
          ? await call((signal) => collector.collectBatch?.({ ...request, signal }))
          : undefined;
        // What a collector doubted before it declined to batch, it will doubt again.
        if (!measured) reported.length = 0;
        const series = measured ?? (await fanOut(collector, request, call));
        for (const doubt of reported) doubts?.add(routed, 'collected', doubt);
        return series;
      } catch (cause) {
        if (!isMargayError(cause, 'unavailable') || order.scopeIds.length === 1) throw cause;
        // If the service is well, some scope's query is at fault, and the batch has to be split.
        throw (await isHealthy(collector, order.signal)) ? new Error(messageOf(cause), { cause }) : cause;
      }
    });
  }
}

async function countByScope(
  metrics: readonly RoutedMetric[],
  measured: Measured,
): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const [index, metric] of metrics.entries()) {
    await asCollector(metric, () => {
      for (const { scopeId, values } of measured[index] ?? []) {
        let count = counts.get(scopeId) ?? 0;
        for (const value of values) if (value !== undefined) count++;
        counts.set(scopeId, count);
      }
    });
  }
  return counts;
}

function asCollector<T>({ collectorName, definition }: RoutedMetric, work: () => T | Promise<T>): Promise<T> {
  return blaming(`collector ${collectorName}`, work, `metric ${definition.type}`);
}

async function fanOut(
  collector: Collector,
  request: CollectBatchRequest,
  call: Caller,
): Promise<MeasureSeries[]> {
  const { metric, scopeIds, periods } = request;
  const calls = scopeIds.flatMap((scopeId) =>
    periods.map(async (period, index) => {
      const doubt = (given: Doubt) =>
        request.doubt?.({ ...given, scopeIds: given.scopeIds ?? [scopeId], window: given.window ?? period });
      const measures = await call((signal) => collector.collect({ metric, scopeId, period, signal, doubt }));
      return measures.map(({ groupby, metadata, value }) => {
        if (value === undefined) throw new Error('it gave a measure without a value');
        return { scopeId, groupby, metadata, values: Object.assign([], { [index]: value }) };
      });
    }),
  );
  return (await Promise.all(calls)).flat();
}

async function isHealthy(collector: Collector, parent: AbortSignal): Promise<boolean> {
  if (!collector.checkHealth) return false;
  const deadline = { parent, seconds: HEALTH_CHECK_SECONDS, reason: 'no answer' };
  return withDeadline(deadline, (signal) => collector.checkHealth?.(signal)).then(
    () => true,
    () => false,
  );
}
