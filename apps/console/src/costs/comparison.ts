import { useQuery } from '@tanstack/react-query';
import { apiQuery, PAGE_SIZE } from '../api/client';
import { completenessQuery, unratedFrom, type Completeness } from '../api/completeness';
import { extentQuery, type Extent } from '../api/extent';
import { readsEverything, useIdentity, type Identity } from '../session/identity';
import { previousSpan, spanQuery, type Span } from '../values/time';
import { splitPair, type View } from './view';

const CHANGES_SHOWN = 10;

/** For the scopes in view. It is not enabled for a caller who may not ask. */
export function standingQuery(identity: Identity, { span, filter }: Pick<View, 'span' | 'filter'>) {
  const { scope_key, project_id, allowed } = identity;
  const scopes = filter.map(splitPair).flatMap(([key, value]) => (key === scope_key ? value : []));
  const scope_id = scopes.filter((id) => readsEverything(identity) || id === project_id);
  return completenessQuery({ ...spanQuery(span), scope_id }, allowed.includes('completeness:get'));
}

export function useViewCompleteness(view: Pick<View, 'span' | 'filter'>) {
  return useQuery(standingQuery(useIdentity(), view));
}

/** Only where a window's charges stop short of its end, and that has passed, does completeness have to tell why. */
export function needsStanding(span: Span, extent: Extent | null | undefined): boolean {
  return !!extent && extent.last.end < span.end && span.end <= Date.now();
}

/**
 * The window to compare with. While this one is not rated to its end, that is only the same part of the one before.
 * `extent` is that of all charges, since a resource's own end when it is deleted.
 */
export function earlierSpan(span: Span, extent: Extent | null | undefined, state?: Completeness): Span {
  const whole = previousSpan(span);
  const isPartial = span.end > Date.now() || (state !== undefined && unratedFrom(state) !== undefined);
  if (!extent || extent.last.end >= span.end || !isPartial) return whole;
  return { begin: whole.begin, end: Math.min(whole.end, whole.begin + extent.last.end - span.begin) };
}

/** Undefined until it is known. */
export function useEarlierSpan(view: View): Span | undefined {
  const state = useViewCompleteness(view);
  const extent = useQuery(extentQuery(view.span));
  if (extent.isLoading || (needsStanding(view.span, extent.data) && state.isLoading)) return undefined;
  return earlierSpan(view.span, extent.data, state.data);
}

/** What `v2/costs` needs to know of a view. */
export function costQuery({ span, filter }: View, earlier: Span | undefined) {
  const previous = earlier && spanQuery(earlier);
  return { ...spanQuery(span), filter, previous_begin: previous?.begin, previous_end: previous?.end };
}

/** The first page of the table by one key. The chart takes its series from it, and so shares its request. */
export function dearestQuery(view: View, earlier: Span | undefined, key: string | undefined) {
  const query = { ...costQuery(view, earlier), groupby: key && [key], offset: 0, limit: PAGE_SIZE };
  return apiQuery('v2/costs', query, { enabled: earlier !== undefined && key !== undefined });
}

/** `resources` are the labels that tell them apart. */
export function changesQuery(
  view: View,
  earlier: Span | undefined,
  scopeKey: string,
  resources: readonly string[],
) {
  const groupby = [scopeKey, 'type', ...resources];
  const query = { ...costQuery(view, earlier), groupby, sort: 'change', limit: CHANGES_SHOWN };
  return apiQuery('v2/costs', query, { enabled: earlier !== undefined });
}
