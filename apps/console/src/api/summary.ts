import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { Amount } from '../values/amounts';
import { parseTime, spanQuery, type Span } from '../values/time';
import { call, whilePaging } from './client';

export interface SummaryRequest {
  readonly span: Span;
  /** `key:value` pairs. Those of one key are alternatives. */
  readonly filter: readonly string[];
  /** `time`, or labels; at most one of each. */
  readonly groupby?: readonly string[];
  readonly resolution?: 'period' | 'day';
  readonly sort?: '-rate';
  readonly offset?: number;
  readonly limit?: number;
}

export interface SummaryRow extends Span {
  readonly rate: Amount;
  readonly points: Amount;
  readonly group: readonly (string | null)[];
}

export interface Summary {
  readonly total: string;
  readonly results: readonly SummaryRow[];
}

/** The columns that `fetchSummary` asks for. */
type Cells = readonly [begin: string, end: string, rate: Amount, points: Amount, ...group: (string | null)[]];

const EVERY_ROW = 500_000;

/** Rows come as tables, since a label may have the name of a column. */
async function fetchSummary({ span, ...request }: SummaryRequest, signal: AbortSignal): Promise<Summary> {
  const custom_fields = 'SUM(price) AS rate, COUNT(price) AS points';
  const query = { limit: EVERY_ROW, ...request, ...spanQuery(span), custom_fields };
  const { total, results } = await call('v2/summary', { query, signal });
  return {
    total,
    results: (results as readonly Cells[]).map(([begin, end, rate, points, ...group]) => ({
      begin: parseTime(begin),
      end: parseTime(end),
      rate,
      points,
      group,
    })),
  };
}

export function useSummary(request: SummaryRequest, enabled = true): UseQueryResult<Summary> {
  return useQuery({
    queryKey: ['v2/summary', request],
    placeholderData: whilePaging(request),
    queryFn: ({ signal }) => fetchSummary(request, signal),
    enabled,
  });
}
