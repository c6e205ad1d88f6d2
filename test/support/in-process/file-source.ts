import { basename } from 'node:path';
import collectorPlugin from '@margay/collector-file';
import fetcherPlugin from '@margay/fetcher-file';
import { Decimal, faultOfDoubt, labelText, parseTime, type Doubt, type Period } from '@margay/sdk';
import { createPlugin, sampleMetric } from '@margay/testkit';
import { pluginDatabases } from './plugin-database';

export const BEGIN = parseTime('2026-11-02T00:00:00Z');
const newDatabase = pluginDatabases(collectorPlugin);
const signal = new AbortController().signal;

/** Hours are counted from `BEGIN`. */
export function hours(first: number, end: number): Period[] {
  return Array.from({ length: end - first }, (_, index) => BEGIN + (first + index) * 3600).map((begin) => ({
    begin,
    end: begin + 3600,
  }));
}

export const hoursOf = ({ begin, end }: Period) => [(begin - BEGIN) / 3600, (end - BEGIN) / 3600];

/** A metric's name, or that with its labels and `extra_args`. */
export type MetricSpec =
  string | { name: string; groupby?: string[]; metadata?: string[]; [extraArg: string]: unknown };

function metricOf(spec: MetricSpec) {
  const {
    name,
    groupby = ['id'],
    metadata = [],
    ...extraArgs
  } = typeof spec === 'string' ? { name: spec } : spec;
  return { ...sampleMetric(collectorPlugin, name, extraArgs), groupby: [...groupby, 'project_id'], metadata };
}

/** `code count file:line`, with the parts that it has. */
export function brief(doubt: Doubt): string {
  const { code, count, place } = doubt;
  const where = place && [basename(place.file), place.line].filter(Boolean).join(':');
  return faultOfDoubt(doubt) ?? [code, count, where].filter(Boolean).join(' ');
}

/** The file fetcher and collector on `path`, asked as the host asks them. */
export function fileSource(path: string, options: Record<string, unknown> = {}, database = newDatabase()) {
  const {
    ignore_metrics,
    wait_for_updates = false,
    ...shared
  } = { path, settle_seconds: 0, ...options } as typeof options;
  const collector = createPlugin(
    collectorPlugin,
    { ...shared, ignore_metrics, wait_for_updates },
    { database },
  );
  const fetcher = createPlugin(fetcherPlugin, shared);
  const window = { begin: BEGIN, end: BEGIN + 48 * 3600 };
  const scopes = async () => [...(await fetcher.fetchScopes({ window, signal }))].sort();
  const review = async (specs: MetricSpec[]) => ({
    window,
    metrics: specs.map(metricOf),
    scopeIds: await scopes(),
    signal,
  });

  /** `points` are by scope and labels, and then by hour. */
  async function collect(spec: MetricSpec, periods = hours(0, 48)) {
    const doubts: Doubt[] = [];
    const request = { metric: metricOf(spec), scopeIds: await scopes(), periods, signal };
    const series = await collector.collectBatch({ ...request, doubt: (doubt) => doubts.push(doubt) });
    const points: Record<string, Record<number, string>> = {};
    let total = new Decimal(0);
    for (const { scopeId, groupby, metadata, values } of series) {
      const labels = Object.entries({ ...groupby, ...metadata }).filter(([name]) => name !== 'project_id');
      const key = [scopeId, ...labels.map(([, value]) => labelText(value as string))]
        .filter(Boolean)
        .join(' ');
      for (const [index, value] of values.entries()) {
        if (value === undefined) continue;
        (points[key] ??= {})[hoursOf(periods[index])[0]] = new Decimal(value as string).toFixed();
        total = total.plus(value as string);
      }
    }
    return { points, total: total.toFixed(), doubts };
  }

  return {
    database,
    scopes,
    collect,
    total: async (spec: MetricSpec, periods?: Period[]) => (await collect(spec, periods)).total,
    doubts: async (...specs: MetricSpec[]) => collector.doubts(await review(specs)),
    changes: async (since: string | undefined, ...specs: MetricSpec[]) =>
      collector.changes({ ...(await review(specs)), since }),
    vouch: async (spec: MetricSpec, periods: Period[]) =>
      collector.vouch({ metric: metricOf(spec), periods, batch: {}, signal }),
  };
}
