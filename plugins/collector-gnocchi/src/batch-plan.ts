import { oneOf, type GnocchiClient } from '@margay/gnocchi';
import { formatTime, labelText, toLabels, type CollectBatchRequest, type Labels } from '@margay/sdk';
import type { Slice } from './aggregates';
import { rowsStayInPeriods, windowOf, type ExtraArgs } from './extra-args';

/**
 * Cuts a batch into the few requests that give the same values as one for each scope and period.
 *
 * From 4.5 on, Gnocchi stretches the oldest revision that a request finds back to the request's
 * start. So a resource that was created or changed within the batch has to be read period by period,
 * and one that moved between two of its scopes has to be read for each of them apart.
 */
export async function planBatch(
  client: GnocchiClient,
  request: CollectBatchRequest<ExtraArgs>,
  scopeKey: string,
): Promise<Slice[]> {
  const { metric, scopeIds, periods } = request;
  if (scopeIds.length === 1 && periods.length === 1) return [{ scopeIds, periods }];

  const revisions = await revisionsWithin(client, request, scopeKey);
  const entangled = scopesThatShareResources(revisions, scopeKey);
  const apart = scopeIds.filter((id) => entangled.has(id)).map((id) => [id]);
  const scopeSets = [scopeIds.filter((id) => !entangled.has(id)), ...apart].filter((ids) => ids.length > 0);
  const byPeriod = periods.flatMap((period) =>
    scopeSets.map((ids) => ({ scopeIds: ids, periods: [period] })),
  );

  if (periods.length === 1 || !rowsStayInPeriods(metric, periods[0]!)) return byPeriod;
  if (revisions.length === 0) return [{ scopeIds, periods }];
  // Without `id`, a group may hold both kinds of resource, and cannot be split.
  if (!metric.groupby.includes('id')) return byPeriod;
  const revised = oneOf('id', [...new Set(revisions.map(({ id }) => id))]);
  return [
    { scopeIds, periods, filter: { not: revised } },
    ...byPeriod.map((slice) => ({ ...slice, filter: revised })),
  ];
}

/** The revisions that begin or end within the batch. */
async function revisionsWithin(
  client: GnocchiClient,
  { metric, scopeIds, periods, signal }: CollectBatchRequest<ExtraArgs>,
  scopeKey: string,
): Promise<Labels[]> {
  const { begin, end } = windowOf(metric, periods);
  const within = (bound: string) => ({
    and: [{ '>=': { [bound]: formatTime(begin) } }, { '<': { [bound]: formatTime(end) } }],
  });
  const revisions = await client.search({
    type: metric.extraArgs.resource_type,
    filter: { and: [oneOf(scopeKey, scopeIds), { or: [within('revision_start'), within('revision_end')] }] },
    attributes: ['id', 'original_resource_id', scopeKey],
    history: true,
    signal,
  });
  return revisions.map((revision) => toLabels(revision));
}

/** Gnocchi tells the revisions of one resource by their `original_resource_id`. */
function scopesThatShareResources(revisions: readonly Labels[], scopeKey: string): Set<string | null> {
  const firstScopes = new Map<unknown, string | null>();
  const entangled = new Set<string | null>();
  for (const revision of revisions) {
    const scope = labelText(revision[scopeKey]);
    const first = firstScopes.get(revision.original_resource_id) ?? scope;
    firstScopes.set(revision.original_resource_id, first);
    if (first !== scope) entangled.add(first).add(scope);
  }
  return entangled;
}
