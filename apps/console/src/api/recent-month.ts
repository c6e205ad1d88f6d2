import { queryOptions } from '@tanstack/react-query';
import { monthOf, type Span } from '../values/time';
import { extentQuery } from './extent';

/** This month, or if it has no charges yet, the last month that has some. */
export const RECENT_MONTH = queryOptions({
  queryKey: ['recent month'],
  queryFn: async ({ client }): Promise<Span> => {
    const [current, last] = [monthOf(Date.now()), monthOf(Date.now(), -1)];
    for (const span of [current, last, { begin: 0, end: last.begin }]) {
      const extent = await client.fetchQuery(extentQuery(span));
      if (extent) return monthOf(extent.last.begin);
    }
    return current;
  },
});
