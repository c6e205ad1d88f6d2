import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { monthOf, type Span } from '../values/time';
import { fetchSummary } from './summary';

/** This month, or if it has no charges yet, the last month that has some. */
export function useRecentMonth(enabled = true): UseQueryResult<Span> {
  return useQuery({
    enabled,
    queryKey: ['recent month'],
    queryFn: async ({ signal }) => {
      const [current, last] = [monthOf(Date.now()), monthOf(Date.now(), -1)];
      for (const span of [current, last]) {
        if ((await fetchSummary({ span, filter: [] }, signal)).results.length > 0) return span;
      }
      const earlier = { span: { begin: 0, end: last.begin }, filter: [], groupby: ['time'] };
      const latest = (await fetchSummary(earlier, signal)).results.at(-1);
      return latest ? monthOf(latest.begin) : current;
    },
  });
}
