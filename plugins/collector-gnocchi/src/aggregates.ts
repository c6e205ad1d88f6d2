import { setMaxListeners } from 'node:events';
import { oneOf, readList, type Filter, type GnocchiClient } from '@margay/gnocchi';
import { describeReply, type HttpReply } from '@margay/http-client';
import {
  formatTime,
  isJsonNumber,
  isRecord,
  parseTime,
  toLabels,
  type DecimalInput,
  type Instant,
  type JsonNumber,
  type Labels,
  type Period,
} from '@margay/sdk';
import { operationsOf, windowOf, type GnocchiMetric } from './extra-args';

/** One request for aggregates. */
export interface Slice {
  readonly scopeIds: readonly string[];
  readonly periods: readonly Period[];
  /** Narrows the resources further. */
  readonly filter?: Filter;
}

/** What one group measured in one period. */
export interface Reading {
  readonly group: Labels;
  readonly period: Period;
  /** That of the period's first row: like CloudKitty, Margay ignores the others. */
  readonly value: DecimalInput;
  /** The time of that row, as Gnocchi wrote it. */
  readonly time: string;
  rows: number;
}

interface Query {
  readonly metric: GnocchiMetric;
  readonly scopeKey: string;
  /** Whether a period is shared between a resource's revisions, where Gnocchi can. */
  readonly useHistory: boolean;
  readonly signal: AbortSignal;
}

/** After a failure, the slices that are still waiting for a connection are not sent. */
export async function readSlices(
  client: GnocchiClient,
  query: Query,
  slices: readonly Slice[],
): Promise<Reading[]> {
  const over = new AbortController();
  const signal = AbortSignal.any([query.signal, over.signal]);
  setMaxListeners(0, signal);
  try {
    return (await Promise.all(slices.map((slice) => readSlice(client, { ...query, signal }, slice)))).flat();
  } finally {
    over.abort();
  }
}

async function readSlice(
  client: GnocchiClient,
  { metric, scopeKey, useHistory, signal }: Query,
  { scopeIds, periods, filter }: Slice,
): Promise<Reading[]> {
  const { resource_type, force_granularity } = metric.extraArgs;
  const { begin, end } = windowOf(metric, periods);
  const filters = [{ '=': { type: resource_type } }, oneOf(scopeKey, scopeIds), ...(filter ? [filter] : [])];
  const reply = await client.request({
    path: 'aggregates',
    query: {
      start: formatTime(begin),
      stop: formatTime(end),
      granularity: force_granularity > 0 ? String(force_granularity) : undefined,
      groupby: metric.groupby,
      use_history: String(useHistory),
      details: 'false',
    },
    body: { operations: operationsOf(metric), resource_type, search: { and: filters } },
    signal,
  });
  if (meansNoData(reply)) return [];
  const times = new Map<string, Instant>();
  return readList(reply).flatMap((entry) => {
    const rows = rowsOf(entry);
    if (!rows || !isRecord(entry.group))
      throw new Error(`Gnocchi sent no aggregates: ${describeReply(reply)}`);
    return toReadings(toLabels(entry.group), rows, periods, times);
  });
}

/** 400 and 404 also report every kind of misconfiguration, so only these two descriptions count. */
export function meansNoData({ status, text }: HttpReply): boolean {
  if ((status !== 400 && status !== 404) || !text.startsWith('{')) return false;
  const { description } = JSON.parse(text) as { description?: unknown };
  if (isRecord(description)) return description.cause === 'Metrics not found';
  return typeof description === 'string' && /^Metric \[.*\] does not exist$/.test(description);
}

export type Row = [time: string, granularity: JsonNumber, value: JsonNumber];

export function isRow(row: unknown): row is Row {
  return Array.isArray(row) && typeof row[0] === 'string' && isJsonNumber(row[1]) && isJsonNumber(row[2]);
}

function rowsOf({ measures }: Record<string, unknown>): Row[] | undefined {
  const rows = isRecord(measures) && isRecord(measures.measures) && measures.measures.aggregated;
  return Array.isArray(rows) && rows.every(isRow) ? rows : undefined;
}

function toReadings(
  group: Labels,
  rows: Row[],
  periods: readonly Period[],
  times: Map<string, Instant>,
): Reading[] {
  const first = periods[0]!;
  const periodAt = (time: string): Period => {
    if (periods.length === 1) return first;
    if (!times.has(time)) times.set(time, parseTime(time));
    const period = periods[Math.floor((times.get(time)! - first.begin) / (first.end - first.begin))];
    if (!period) throw new Error(`Gnocchi sent a measure at ${time}, which was not asked for`);
    return period;
  };
  const readings = new Map<Period, Reading>();
  for (const [time, , value] of rows) {
    const period = periodAt(time);
    const reading = readings.get(period);
    if (reading) reading.rows++;
    else readings.set(period, { group, period, value, time, rows: 1 });
  }
  return [...readings.values()];
}
