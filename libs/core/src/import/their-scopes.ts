import {
  formatTime,
  InvalidInputError,
  monthOf,
  parseTime,
  type CloudKittyRow,
  type Instant,
} from '@margay/sdk';
import { now } from '../common/clock';
import { MAX_SCOPE_ID_LENGTH, type ScopeChanges } from '../scopes/scopes';
import type { Site } from '../site/site';

const LEFT_BEHIND_SECONDS = 86_400;

export interface TheirScope {
  readonly scopeId: string;
  /** The begin of the first period that CloudKitty has not marked as rated. */
  readonly nextBegin: Instant;
  readonly details: Required<ScopeChanges>;
  readonly toggledAt?: Instant;
  /** CloudKitty was not rating it any more, so Margay waits until the fetcher lists it. */
  readonly dormant: boolean;
  /** Set if it had several rows. */
  readonly note?: string;
}

export function configuredDetails({
  settings,
  fetcher,
  collectors,
}: Site): Omit<TheirScope['details'], 'active'> {
  return {
    scopeKey: settings.collect.scope_key,
    fetcher: fetcher.descriptor.name,
    collector: collectors[0].descriptor.name,
  };
}

/** Where the rating of a scope that has no cursor starts. */
export function firstBegin({ settings }: Site): Instant {
  return settings.collect.first_period ?? monthOf(now()).begin;
}

/** One scope for each id. The latest of its cursors counts, since an earlier one would bill periods again. */
export function readScopes(rows: readonly CloudKittyRow[], site: Site): TheirScope[] {
  const { period } = site.settings.collect;
  const configured = configuredDetails(site);
  const isConfigured = (row: CloudKittyRow) =>
    row.scope_key === configured.scopeKey &&
    row.fetcher === configured.fetcher &&
    row.collector === configured.collector;
  const byId = new Map<string, CloudKittyRow[]>();
  for (const row of rows) if (!byId.get(row.identifier!)?.push(row)) byId.set(row.identifier!, [row]);
  const newest = rows.reduce((latest, row) => Math.max(latest, lastRated(row)), -Infinity);

  return [...byId].map(([scopeId, own]) => {
    if (scopeId.length > MAX_SCOPE_ID_LENGTH) {
      throw new InvalidInputError(
        `CloudKitty's scope '${scopeId}' has over ${MAX_SCOPE_ID_LENGTH} characters`,
      );
    }
    const latest = own.reduce((a, b) => (lastRated(b) > lastRated(a) ? b : a));
    const row = own.find(isConfigured) ?? latest;
    const toggled = row.scope_activation_toggle_date;
    return {
      scopeId,
      nextBegin: lastRated(latest) + period,
      details: {
        scopeKey: row.scope_key ?? configured.scopeKey,
        fetcher: row.fetcher ?? configured.fetcher,
        collector: row.collector ?? configured.collector,
        active: row.active !== '0',
      },
      toggledAt: toggled ? parseTime(toggled) : undefined,
      dormant: newest - lastRated(latest) > Math.max(LEFT_BEHIND_SECONDS, period),
      note: own.length > 1 ? describeRows(scopeId, own) : undefined,
    };
  });
}

/** The begin of the last period that was rated, which CloudKitty keeps in UTC. */
function lastRated(row: CloudKittyRow): Instant {
  if (row.last_processed_timestamp) return parseTime(row.last_processed_timestamp);
  throw new InvalidInputError(
    "CloudKitty's scopes have no last_processed_timestamp: upgrade it to release 17 first",
  );
}

function describeRows(scopeId: string, rows: readonly CloudKittyRow[]): string {
  const each = rows.map(
    (row) => `${row.fetcher}/${row.collector}/${row.scope_key} at ${formatTime(lastRated(row))}`,
  );
  return (
    `Scope '${scopeId}' has ${rows.length} rows in CloudKitty (${each.join(', ')}). The latest time counts, ` +
    "so that nothing is billed twice; 'margay scope reset' goes back."
  );
}
