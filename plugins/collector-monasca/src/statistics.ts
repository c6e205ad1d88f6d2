import type { MonascaClient } from '@margay/monasca';
import {
  formatTime,
  isJsonNumber,
  isRecord,
  labelText,
  parseTime,
  toLabels,
  TooLargeError,
  type CollectBatchRequest,
  type JsonNumber,
  type Labels,
  type Period,
} from '@margay/sdk';
import { OWN_PROJECT, type ExtraArgs } from './extra-args';

export interface StatisticsQuery extends CollectBatchRequest<ExtraArgs> {
  readonly scopeKey: string;
  readonly groupBy: readonly string[];
  readonly statistic: string;
}

/** One group of a reply, with the value of each period in which it has one. */
export interface Group {
  readonly scopeId: string;
  readonly dimensions: Labels;
  readonly values: ReadonlyMap<Period, JsonNumber>;
}

/** Keeps the URL below the 4 KiB that gunicorn accepts. */
const SCOPES_PER_REQUEST = 50;
/** Monasca pastes a list of values into a regular expression, and splits its argument at commas. */
const PLAIN_VALUE = /^[\w-]{1,64}$/;

/** Paging loses groups, so a query whose reply is cut short is halved until every part fits. */
export async function readStatistics(client: MonascaClient, query: StatisticsQuery): Promise<Group[]> {
  const { metric, scopeIds, periods } = query;
  const { begin, end } = periods[0]!;
  const mostScopes = metric.extraArgs.forced_project_id === OWN_PROJECT ? 1 : SCOPES_PER_REQUEST;
  const readHalves = async (key: 'scopeIds' | 'periods'): Promise<Group[]> => {
    const middle = Math.ceil(query[key].length / 2);
    const first = await readStatistics(client, { ...query, [key]: query[key].slice(0, middle) });
    return first.concat(await readStatistics(client, { ...query, [key]: query[key].slice(middle) }));
  };

  if (scopeIds.length > mostScopes) return readHalves('scopeIds');
  // Buckets are aligned on the epoch, so those of unaligned periods would straddle two of them.
  if (periods.length > 1 && begin % (end - begin) !== 0) return readHalves('periods');
  const groups = await readPage(client, query);
  if (groups) return groups;
  if (periods.length > 1) return readHalves('periods');
  if (scopeIds.length > 1) return readHalves('scopeIds');
  throw new TooLargeError(
    `Monasca cannot return all series of ${metric.name} for scope ${scopeIds[0]} at ${formatTime(begin)}: ` +
      'they fill a whole page, and it has no working way to the next',
  );
}

/** Undefined if the reply is not complete. */
async function readPage(client: MonascaClient, query: StatisticsQuery): Promise<Group[] | undefined> {
  const { metric, scopeIds, scopeKey, periods, signal } = query;
  const { forced_project_id } = metric.extraArgs;
  const owner = forced_project_id === OWN_PROJECT ? scopeIds[0] : undefined;
  const { begin, end } = periods[0]!;
  const page = await client.page({
    path: 'metrics/statistics',
    tenantId: owner ?? forced_project_id,
    query: {
      name: metric.name,
      dimensions: owner === undefined ? scopeFilter(scopeKey, scopeIds) : undefined,
      start_time: formatTime(begin),
      end_time: formatTime(periods.at(-1)!.end),
      period: String(end - begin),
      statistics: query.statistic,
      merge_metrics: 'true',
      group_by: query.groupBy,
    },
    signal,
  });
  if (page.truncated) return undefined;
  return page.elements.flatMap(({ dimensions, statistics }) => {
    if (!isRecord(dimensions) || !Array.isArray(statistics)) throw new Error('Monasca sent no statistics');
    const labels = toLabels(dimensions);
    const scopeId = owner ?? labelText(labels[scopeKey]);
    // The filter matches more than it should: its regular expression is anchored only at the two ends.
    if (scopeId === null || !scopeIds.includes(scopeId)) return [];
    return [{ scopeId, dimensions: labels, values: firstValues(statistics, periods) }];
  });
}

/** The name alone matches every series that has the dimension. */
function scopeFilter(scopeKey: string, scopeIds: readonly string[]): string {
  const expressible = scopeIds.length === 1 ? /^[^|,\\]+$/ : PLAIN_VALUE;
  return scopeIds.every((id) => expressible.test(id)) ? `${scopeKey}:${scopeIds.join('|')}` : scopeKey;
}

function firstValues(rows: readonly unknown[], periods: readonly Period[]): Map<Period, JsonNumber> {
  const { begin, end } = periods[0]!;
  const values = new Map<Period, JsonNumber>();
  for (const row of rows) {
    const [time, value] = Array.isArray(row) ? (row as unknown[]) : [];
    const position = periods.length === 1 ? 0 : Math.floor((parseTime(String(time)) - begin) / (end - begin));
    const period = periods[position];
    if (!period || !isJsonNumber(value))
      throw new Error(`Monasca sent a row that cannot be read, at ${String(time)}`);
    if (!values.has(period)) values.set(period, value);
  }
  return values;
}
