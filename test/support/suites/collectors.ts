import {
  canonicalLabels,
  parseFields,
  parseTime,
  toDecimal,
  toLabels,
  type Collector,
  type CollectorPlugin,
  type DecimalInput,
  type FetcherPlugin,
  type MeasureLabels,
  type Metric,
  type PluginDefinition,
  type Shape,
} from '@margay/sdk';
import { createPlugin } from '@margay/testkit';

type Options = Record<string, unknown>;

export const HOUR = 3600;
export const BEGIN = parseTime('2025-03-01');
export const PERIODS = [0, 1, 2, 3, 4, 5].map((hour) => ({
  begin: BEGIN + hour * HOUR,
  end: BEGIN + (hour + 1) * HOUR,
}));
export const signal = new AbortController().signal;
export const logger = { debug: jest.fn(), info: jest.fn(), warn: jest.fn(), error: jest.fn() };

const opened: { stop?(): unknown }[] = [];

export async function stopPlugins() {
  await Promise.all(opened.splice(0).map((plugin) => plugin.stop?.()));
  logger.warn.mockClear();
}

export function valuesOf<S extends Shape>(shape: S, given: object) {
  const { values, faults } = parseFields(shape, given);
  expect(faults).toEqual([]);
  return values;
}

export function openCollector(plugin: CollectorPlugin, options: Options, scopeKey = 'project_id') {
  const collector = createPlugin(plugin, options, { logger, scopeKey });
  opened.push(collector);
  return collector;
}

export function fetchScopes(plugin: FetcherPlugin, options: Options) {
  const fetcher = createPlugin(plugin, options, { logger });
  opened.push(fetcher);
  const window = { begin: BEGIN, end: PERIODS.at(-1)!.end };
  return Promise.resolve(fetcher.fetchScopes({ window, signal })).then((scopes) => [...scopes].sort());
}

export function metricOf(plugin: CollectorPlugin, given: Partial<Metric> & Pick<Metric, 'name'>): Metric {
  const extraArgs = valuesOf(plugin.extraArgs!, given.extraArgs ?? {});
  const groupby = [...(given.groupby ?? []), 'project_id', ...(plugin.impliedGroupby?.(extraArgs) ?? [])];
  return { type: given.name, unit: 'u', metadata: [], ...given, extraArgs, groupby: [...new Set(groupby)] };
}

export interface Row {
  readonly scopeId: string;
  readonly hour: number;
  readonly labels: Readonly<Record<string, unknown>>;
  readonly value: string;
}

function rowOf(
  scopeId: string,
  hour: number,
  { groupby, metadata }: MeasureLabels,
  value: DecimalInput,
): Row {
  const labels = JSON.parse(canonicalLabels(toLabels(metadata, groupby)));
  return { scopeId, hour, labels, value: toDecimal(value).toString() };
}

const sorted = (rows: Row[]) => rows.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

export async function readBatch(collector: Collector, metric: Metric, scopeIds: string[], periods = PERIODS) {
  const series = await collector.collectBatch!({ metric, scopeIds, periods, signal });
  return sorted(
    series!.flatMap((one) =>
      one.values.flatMap((v, hour) => (v === undefined ? [] : rowOf(one.scopeId, hour, one, v))),
    ),
  );
}

/** The usage, after a check that a batch gives the same as one call for each scope and period. */
export async function readBothWays(
  collector: Collector,
  metric: Metric,
  scopeIds: string[],
  periods = PERIODS,
) {
  const rows: Row[] = [];
  for (const scopeId of scopeIds) {
    for (const [hour, period] of periods.entries()) {
      const measures = await collector.collect({ metric, scopeId, period, signal });
      rows.push(...measures.map((measure) => rowOf(scopeId, hour, measure, measure.value)));
    }
  }
  expect(await readBatch(collector, metric, scopeIds, periods)).toEqual(sorted(rows));
  return rows;
}

/** `hour=value` for each row that has these labels. */
export function timeline(rows: readonly Row[], labels: Record<string, unknown>): string {
  const chosen = rows.filter((row) => Object.entries(labels).every(([name, v]) => row.labels[name] === v));
  return chosen
    .map(({ hour, value }) => `${hour}=${value}`)
    .sort()
    .join(' ');
}

/** The two factories of a conformance subject. The failing one has a password that Keystone refuses. */
export function factoriesOf<Instance>(plugin: PluginDefinition<Shape, Instance>, options: () => Options) {
  return {
    create: () => createPlugin(plugin, options()),
    createFailing: () => createPlugin(plugin, { ...options(), password: 'wrong' }),
  };
}
