import { useQuery } from '@tanstack/react-query';
import { useApi } from '../api/client';
import { unratedFrom, useCompleteness } from '../api/completeness';
import { extentQuery } from '../api/extent';
import { useAllowed, useIdentity } from '../session/identity';
import { PAGE_SIZE } from '../ui/table';
import { previousSpan, spanQuery, type Span } from '../values/time';
import { splitPair, type View } from './view';

/** For the scopes in view. It stays pending for a caller who may not ask. */
export function useViewCompleteness({ span, filter }: Pick<View, 'span' | 'filter'>) {
  const { scope_key, project_id, is_admin, is_finance } = useIdentity();
  const scopes = filter.map(splitPair).flatMap(([key, value]) => (key === scope_key ? value : []));
  const scope_id = scopes.filter((id) => is_admin || is_finance || id === project_id);
  return useCompleteness({ ...spanQuery(span), scope_id }, useAllowed('completeness:get'));
}

/**
 * The window to compare with. While this one is not rated to its end, that is only the same part of the one
 * before. Undefined until it is known.
 */
export function useEarlierSpan(view: View): Span | undefined {
  const { span } = view;
  const state = useViewCompleteness(view);
  const isPartial =
    span.end > Date.now() || (state.data !== undefined && unratedFrom(state.data) !== undefined);
  // How far the window is rated shows only in all charges: a resource's own end when it is deleted.
  const extent = useQuery(extentQuery(span));
  const last = extent.data?.last;
  const isRatedToEnd = last !== undefined && last.end >= span.end;
  const whole = previousSpan(span);
  if (isRatedToEnd) return whole;
  if (extent.isLoading || (!isPartial && state.isLoading)) return undefined;
  if (!last || !isPartial) return whole;
  return { begin: whole.begin, end: Math.min(whole.end, whole.begin + last.end - span.begin) };
}

/** What `v2/costs` needs to know of a view. */
export function costQuery({ span, filter }: View, earlier: Span | undefined) {
  const previous = earlier && spanQuery(earlier);
  return { ...spanQuery(span), filter, previous_begin: previous?.begin, previous_end: previous?.end };
}

/** The first page of the table by one key. The chart takes its series from it, and so shares its request. */
export function useDearest(view: View, earlier: Span | undefined, key: string | undefined) {
  const query = { ...costQuery(view, earlier), groupby: key && [key], offset: 0, limit: PAGE_SIZE };
  return useApi('v2/costs', query, { enabled: earlier !== undefined && key !== undefined });
}
