import assert from 'node:assert/strict';
import {
  canonicalLabels,
  formatTime,
  labelText,
  toDecimal,
  toLabels,
  type CollectBatchRequest,
  type Collector,
  type DecimalInput,
  type MeasureLabels,
  type Metric,
  type Period,
} from '@margay/sdk';
import { neverAborted, type ComponentSubject } from '../component-checks';
import { hoursAround, type UsageSample } from '../sample-usage';

export interface CollectorSubject extends ComponentSubject<Collector> {
  /** What the source holds: `sampleUsage()`, less anything that it cannot store. */
  readonly usage: readonly UsageSample[];
  /** The metric that reads it, with the labels `id` and `flavor`, and `project_id` as the scope key. */
  readonly metric: Metric;
}

/** One value that a collector gave, or should have given. */
export interface Reading {
  readonly scopeId: string;
  readonly period: Period;
  readonly labels: MeasureLabels;
  readonly value: DecimalInput;
}

/** Asks a collector about every scope and hour of its subject's usage. */
export class CollectorHarness {
  readonly scopeIds: readonly string[];
  readonly periods: readonly Period[];

  constructor(
    readonly collector: Collector,
    readonly subject: CollectorSubject,
  ) {
    this.scopeIds = [...new Set(subject.usage.map(({ scopeId }) => scopeId)), 'unknown'];
    assert.ok(this.scopeIds.length > 2, 'the subject must hold usage of at least two scopes');
    this.periods = hoursAround(subject.usage);
  }

  /** A copy that the collector could change without harm to later checks. */
  request(signal = neverAborted()): CollectBatchRequest {
    const { groupby, metadata, extraArgs, ...names } = this.subject.metric;
    return {
      metric: { ...names, groupby: [...groupby], metadata: [...metadata], extraArgs: { ...extraArgs } },
      scopeIds: [...this.scopeIds],
      periods: this.periods.map((period) => ({ ...period })),
      signal,
    };
  }

  expected(): Reading[] {
    return this.periods.flatMap((period) =>
      this.subject.usage
        .filter(({ time }) => time >= period.begin && time < period.end)
        .map(({ scopeId, id, flavor, value }) => ({
          scopeId,
          period,
          labels: { groupby: { id }, metadata: { flavor } },
          value,
        })),
    );
  }

  /** Calls `collect` for each scope and period: in turn, or all at once. */
  async singly(
    { metric, scopeIds, periods, signal } = this.request(),
    overlapping = false,
  ): Promise<Reading[]> {
    const calls = scopeIds.flatMap((scopeId) =>
      periods.map((period) => async () => {
        const measures = await this.collector.collect({ metric, scopeId, period, signal });
        return measures.map(({ value, ...labels }) => ({ scopeId, period, labels, value }));
      }),
    );
    if (overlapping) return (await Promise.all(calls.map((call) => call()))).flat();
    const readings: Reading[] = [];
    for (const call of calls) readings.push(...(await call()));
    return readings;
  }

  /** Gives undefined if the collector does not batch. */
  async batched(request = this.request()): Promise<Reading[] | undefined> {
    const series = await this.collector.collectBatch?.(request);
    return series?.flatMap(({ scopeId, values, ...labels }) => {
      assert.equal(values.length, request.periods.length, 'a series needs one value for each period');
      return request.periods.flatMap((period, i) => {
        const value = values[i];
        return value === undefined ? [] : [{ scopeId, period, labels, value }];
      });
    });
  }
}

export function labelOf({ labels }: Reading, name: string): string | null {
  return labelText(toLabels(labels.metadata, labels.groupby)[name]);
}

/** Whose usage it is, when, and of which resource. */
export function placeLine(reading: Reading): string {
  const { scopeId, period } = reading;
  return JSON.stringify([
    scopeId,
    formatTime(period.begin),
    labelOf(reading, 'id'),
    labelOf(reading, 'flavor'),
  ]);
}

export function valueLine(reading: Reading): string {
  return `${placeLine(reading)} = ${toDecimal(reading.value).toFixed()}`;
}

/** All that would reach the bill. The host supplies a missing scope label. */
export function fullLine(reading: Reading): string {
  const { project_id: scope, ...groupby } = toLabels(reading.labels.groupby);
  const labels = [groupby, toLabels(reading.labels.metadata)].map((part) => canonicalLabels(part));
  return `${valueLine(reading)} ${labelText(scope) || reading.scopeId} ${labels.join(' ')}`;
}
