import { readAhead, type HeadStart } from '../api/head-start';
import { extentQuery } from '../api/extent';
import { RECENT_MONTH } from '../api/recent-month';
import { changesQuery, dearestQuery, earlierSpan, needsStanding, standingQuery } from './comparison';
import { dimensionsOf, metricsQuery } from './dimensions';
import { spanIn, UNGROUPED, viewIn } from './view';

export const readCosts: HeadStart = async (client, identity, address) => {
  const span = spanIn(address) ?? (await client.fetchQuery(RECENT_MONTH));
  if (!(span.begin < span.end)) return;
  const view = viewIn(address, span, identity);
  const reads = [client.fetchQuery(extentQuery(span)), readAhead(client, metricsQuery(identity))] as const;
  const standing = readAhead(client, standingQuery(identity, view)).catch(() => undefined);
  const [extent, config] = await Promise.all(reads);
  const earlier = earlierSpan(span, extent, needsStanding(span, extent) ? await standing : undefined);
  const { resources } = dimensionsOf(identity, config);
  await Promise.all([
    address.has('changes') && readAhead(client, changesQuery(view, earlier, identity.scope_key, resources)),
    readAhead(client, dearestQuery(view, earlier, view.groupby === UNGROUPED ? 'type' : view.groupby)),
  ]);
};
