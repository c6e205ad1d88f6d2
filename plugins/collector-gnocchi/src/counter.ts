import { oneOf, readList, type Filter, type GnocchiClient } from '@margay/gnocchi';
import { describeReply } from '@margay/http-client';
import {
  chunks,
  counterGapDoubt,
  counterGrowth,
  formatTime,
  isRecord,
  labelText,
  parseTime,
  toLabels,
  type CollectBatchRequest,
  type CounterSample,
  type Instant,
  type Labels,
  type Period,
} from '@margay/sdk';
import { isRow, meansNoData, type Reading, type Row } from './aggregates';
import { combine } from './combine';
import type { ExtraArgs } from './extra-args';

type Batch = CollectBatchRequest<ExtraArgs>;

/** The samples of each counter of one resource, by the metric's name. */
type Counters = Map<string, CounterSample[]>;

const RESOURCES_PER_REQUEST = 250;
/** How far back a series is sought before it is called new. */
const MEMORY_SECONDS = 30 * 86_400;

/**
 * Reads a counter's growth, resource by resource. Gnocchi would scale a counter's values by the share of
 * each revision, so they are read without history, and each sample's growth goes to the revision of its time.
 */
export class CounterReader {
  private readonly length: number;
  private readonly times = new Map<string, Instant>();

  constructor(
    private readonly client: GnocchiClient,
    private readonly batch: Batch,
    private readonly scopeKey: string,
  ) {
    this.length = batch.periods[0]!.end - batch.periods[0]!.begin;
  }

  async read(): Promise<Reading[]> {
    const { scopeIds, metric } = this.batch;
    const candidates = await this.revisions(oneOf(this.scopeKey, scopeIds), ['id']);
    const readings: Reading[][] = [];
    for (const ids of chunks(new Set(candidates.map(({ id }) => labelText(id)!)), RESOURCES_PER_REQUEST)) {
      const counters = await this.readWithBases(ids);
      this.batch.progress?.();
      if (counters.size === 0) continue;
      const attributes = [...new Set(['id', 'revision_end', ...metric.groupby])];
      const histories = new Map<string, Labels[]>();
      for (const revision of await this.revisions(oneOf('id', [...counters.keys()]), attributes)) {
        const id = labelText(revision.id)!;
        if (!histories.get(id)?.push(revision)) histories.set(id, [revision]);
      }
      for (const [id, own] of counters)
        for (const samples of own.values()) readings.push(this.growthOf(samples, histories.get(id) ?? []));
    }
    return combine(readings.flat(), metric.groupby, 'sum');
  }

  /** Those that had not ended when the batch begins. */
  private async revisions(filter: Filter, attributes: readonly string[]): Promise<Labels[]> {
    const { metric, periods, signal } = this.batch;
    const type = metric.extraArgs.resource_type;
    const notOver = [
      { '=': { revision_end: null } },
      { '>': { revision_end: formatTime(periods[0]!.begin) } },
    ];
    const whole = { and: [{ '=': { type } }, filter, { or: notOver }] };
    const found = await this.client.search({ type, filter: whole, attributes, history: true, signal });
    return found.map((revision) => toLabels(revision));
  }

  /** The counters with a sample in the batch, each from its last sample before it. */
  private async readWithBases(ids: readonly string[]): Promise<Map<string, Counters>> {
    const { metric, periods } = this.batch;
    const { begin } = periods[0]!;
    let since = begin - this.length;
    const found = await this.readSamples(ids, { begin: since, end: periods.at(-1)!.end });
    const lacksBase = (samples: readonly CounterSample[]): boolean => samples[0]!.time >= begin;
    for (const reach of [metric.extraArgs.counter_max_gap, MEMORY_SECONDS]) {
      const lacking = [...found].filter(([, own]) => [...own.values()].some(lacksBase)).map(([id]) => id);
      if (lacking.length === 0 || begin - reach >= since) continue;
      for (const [id, earlier] of await this.readSamples(lacking, { begin: begin - reach, end: since })) {
        for (const [name, samples] of found.get(id)!) {
          const base = earlier.get(name)?.at(-1);
          if (base && lacksBase(samples)) samples.unshift(base);
        }
      }
      since = begin - reach;
    }
    return found;
  }

  private async readSamples(ids: readonly string[], window: Period): Promise<Map<string, Counters>> {
    const { metric, signal } = this.batch;
    const { resource_type, aggregation_method } = metric.extraArgs;
    const method = aggregation_method.replace(/^rate:/, '');
    const reply = await this.client.request({
      path: 'aggregates',
      // Grouped by id, each resource answers in the granularities of its own archive policy.
      query: { start: formatTime(window.begin), stop: formatTime(window.end), groupby: 'id' },
      body: { operations: ['metric', metric.name, method], resource_type, search: oneOf('id', ids) },
      signal,
    });
    const found = new Map<string, Counters>();
    if (meansNoData(reply)) return found;
    const malformed = (): Error => new Error(`Gnocchi sent no measures: ${describeReply(reply)}`);
    const entriesOf = (value: unknown): [string, unknown][] => {
      if (!isRecord(value)) throw malformed();
      return Object.entries(value);
    };
    for (const { measures } of readList(reply)) {
      for (const [id, metrics] of entriesOf(isRecord(measures) && measures.measures)) {
        for (const [name, methods] of entriesOf(metrics)) {
          const rows = isRecord(methods) && methods[method];
          if (!Array.isArray(rows) || !rows.every(isRow)) throw malformed();
          const samples = this.finest(rows);
          if (samples.length > 0)
            found.set(id, (found.get(id) ?? (new Map() as Counters)).set(name, samples));
        }
      }
    }
    return found;
  }

  /** The finest buckets, and before them the coarser ones that outlive them. Rows come coarsest first. */
  private finest(rows: readonly Row[]): CounterSample[] {
    const samples: CounterSample[] = [];
    let until = Infinity;
    for (const [text, granularity, value] of rows.toReversed()) {
      const seconds = Number(labelText(granularity));
      // Such a bucket straddles periods, and may still grow after the first of them is rated.
      if (this.length % seconds !== 0) continue;
      if (!this.times.has(text)) this.times.set(text, parseTime(text));
      const time = this.times.get(text)!;
      if (time + seconds > until) continue;
      samples.push({ time, value });
      until = time;
    }
    return samples.reverse();
  }

  private growthOf(samples: readonly CounterSample[], revisions: readonly Labels[]): Reading[] {
    const { metric, periods, scopeIds, doubt } = this.batch;
    const endOf = ({ revision_end: end }: Labels): number =>
      typeof end === 'string' ? Date.parse(end) / 1000 : Infinity;
    const spans: (Period & { readonly period: Period; readonly group: Labels })[] = [];
    let since = -Infinity;
    for (const group of revisions.toSorted((one, other) => endOf(one) - endOf(other))) {
      const until = endOf(group);
      for (const period of periods) {
        const [begin, end] = [Math.max(since, period.begin), Math.min(until, period.end)];
        if (begin < end) spans.push({ begin, end, period, group });
      }
      since = until;
    }
    const { counter_max_gap: maxGap, counter_start } = metric.extraArgs;
    const { values, skipped } = counterGrowth(samples, spans, { maxGap, fromZero: counter_start === 'zero' });
    const lost = new Set(skipped.map(({ period }) => period));
    return spans.flatMap((span, index) => {
      const { group, period } = span;
      const [value, scopeId] = [values[index], labelText(group[this.scopeKey]) ?? ''];
      if (value === undefined || !scopeIds.includes(scopeId)) return [];
      if (lost.has(span)) doubt?.(counterGapDoubt(metric, scopeId, period));
      return [{ group, period, value, time: '', rows: 1 }];
    });
  }
}
