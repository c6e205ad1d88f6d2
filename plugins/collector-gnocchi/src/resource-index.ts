import { oneOf, type Filter, type GnocchiClient } from '@margay/gnocchi';
import {
  chunks,
  formatTime,
  labelText,
  toLabels,
  type CollectBatchRequest,
  type Labels,
  type LabelValue,
  type Period,
} from '@margay/sdk';
import type { Reading } from './aggregates';
import type { ExtraArgs } from './extra-args';

interface Entry {
  readonly startedAt: number;
  readonly endedAt: number;
  readonly metadata: Labels;
}

const IDS_PER_SEARCH = 900;

/** The metadata of the resources of one batch, from their current revisions. */
export class ResourceIndex {
  private readonly entries = new Map<string, Entry[]>();
  private readonly resourceKey: string;

  constructor(
    private readonly request: CollectBatchRequest<ExtraArgs>,
    private readonly scopeKey: string,
  ) {
    this.resourceKey = request.metric.extraArgs.resource_key;
  }

  async load(client: GnocchiClient, readings: readonly Reading[]): Promise<this> {
    const { metric, signal } = this.request;
    const attributes = [this.resourceKey, this.scopeKey, 'started_at', 'ended_at', ...metric.metadata];
    for (const filter of this.filters(readings)) {
      const resources = await client.search({
        type: metric.extraArgs.resource_type,
        filter,
        attributes,
        signal,
      });
      for (const resource of resources) this.add(toLabels(resource));
    }
    return this;
  }

  /** Undefined if the resource did not exist within a period's length of the reading's period. */
  metadataOf({ group, period }: Reading): Labels | undefined {
    const { begin, end } = widen(period, period);
    const candidates = this.entries.get(this.keyOf(group));
    return candidates?.findLast(({ startedAt, endedAt }) => startedAt <= end && endedAt >= begin)?.metadata;
  }

  private add(resource: Labels): void {
    const pairs = this.request.metric.metadata.map(
      (name) => [name, name in resource ? resource[name] : ''] as const,
    );
    const entry = {
      startedAt: secondsOf(resource.started_at) ?? -Infinity,
      endedAt: secondsOf(resource.ended_at) ?? Infinity,
      metadata: toLabels(Object.fromEntries(pairs)),
    };
    const key = this.keyOf(resource);
    this.entries.set(key, [...(this.entries.get(key) ?? []), entry]);
  }

  /** An id is looked up in all scopes, so that a resource which has moved since is still billed. */
  private keyOf(labels: Labels): string {
    const name = labelText(labels[this.resourceKey]);
    return this.resourceKey === 'id'
      ? String(name)
      : JSON.stringify([labelText(labels[this.scopeKey]), name]);
  }

  private filters(readings: readonly Reading[]): Filter[] {
    const { scopeIds, periods } = this.request;
    if (this.resourceKey !== 'id') {
      const { begin, end } = widen(periods[0]!, periods.at(-1)!);
      const notOver = { or: [{ '=': { ended_at: null } }, { '>=': { ended_at: formatTime(begin) } }] };
      return [{ and: [oneOf(this.scopeKey, scopeIds), notOver, { '<=': { started_at: formatTime(end) } }] }];
    }
    const ids = new Set(readings.map(({ group }) => group.id));
    return Array.from(chunks(ids, IDS_PER_SEARCH), (chunk) => oneOf('id', chunk));
  }
}

/** Measures may come a little before a resource's start or after its end. */
function widen(first: Period, last: Period): Period {
  const length = first.end - first.begin;
  return { begin: first.begin - length, end: last.end + length };
}

function secondsOf(time: LabelValue | undefined): number | undefined {
  return typeof time === 'string' ? Date.parse(time) / 1000 : undefined;
}
