import { queryOptions } from '@tanstack/react-query';
import { parseTime, spanQuery, type Span } from '../values/time';
import { call } from './client';

/** The first and the last period that have charges. */
export interface Extent {
  readonly first: Span;
  readonly last: Span;
}

const spanOf = ({ begin, end }: { begin: string; end: string }) => ({
  begin: parseTime(begin),
  end: parseTime(end),
});

/** Its data is null for a window without charges. */
export function extentQuery(span: Span, filter: readonly string[] = []) {
  const query = { ...spanQuery(span), filter };
  return queryOptions({
    queryKey: ['v2/costs/extent', query],
    queryFn: async ({ signal }): Promise<Extent | null> => {
      const { first, last } = await call('v2/costs/extent', { query, signal });
      return first && last && { first: spanOf(first), last: spanOf(last) };
    },
  });
}
