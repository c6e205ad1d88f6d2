import { formatTime, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Counters, type Counter, type CounterFamily } from '../database/counters';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { Site } from '../site/site';
import { StoreTraits } from '../site/store-traits';
import { KEY_HISTORY } from './history-migration';

/** The periods from `since` on, up to the next era, belong to the scopes of this key. The first era has no begin. */
export interface KeyEra {
  readonly since: Instant;
  readonly scopeKey: string;
}

/** Which scope key each period was billed under. At any time there is one, for all scopes, or usage would be billed twice. */
@Injectable()
export class ScopeKeys {
  readonly configured: string;
  /** Up to when the fetcher has been asked for the scopes of the current key. */
  readonly searchedUntil: Counter;
  /** What the first release recorded: by key, where its scopes start. */
  private readonly releasedStarts: CounterFamily;

  constructor(
    site: Site,
    private readonly database: StateDatabase,
    private readonly store: StoreTraits,
    counters: Counters,
  ) {
    this.configured = site.settings.collect.scope_key;
    this.searchedUntil = counters.named('scopes_searched_until');
    this.releasedStarts = counters.family('scope_key_since');
  }

  /** Oldest first, and never empty. */
  async eras(): Promise<KeyEra[]> {
    const eras = await this.recorded();
    return eras.length > 0 ? eras : this.inferred();
  }

  /** The key that is being billed under. It differs from the configured one until a processor has made the change. */
  async current(): Promise<KeyEra> {
    return (await this.eras()).at(-1)!;
  }

  /** Gives the key of the periods that begin at a time. */
  async byTime(): Promise<(begin: Instant) => string> {
    const eras = await this.eras();
    return (begin) => (eras.findLast(({ since }) => since <= begin) ?? eras[0]!).scopeKey;
  }

  /** Whether this process may rate: with any other key, it would find no usage for the scopes and move them on. */
  async isCurrent(): Promise<boolean> {
    return (await this.current()).scopeKey === this.configured;
  }

  /** Records the first key, if none is recorded. */
  async begin(): Promise<void> {
    if ((await this.recorded()).length === 0) await this.insert(await this.inferred());
  }

  /** Gives the periods from `since` on to the configured key. */
  async change(since: Instant): Promise<void> {
    await this.database.execute(`DELETE FROM ${KEY_HISTORY} WHERE since >= ?`, [since]);
    const before = (await this.recorded()).at(-1);
    if (before?.scopeKey !== this.configured) await this.insert([{ since, scopeKey: this.configured }]);
    await this.searchedUntil.set(since);
  }

  /** The window, cut where the key changed. */
  async within(window: Period): Promise<(Period & Pick<KeyEra, 'scopeKey'>)[]> {
    const eras = await this.eras();
    return eras
      .map(({ since, scopeKey }, index) => ({
        scopeKey,
        begin: index === 0 ? window.begin : Math.max(window.begin, since),
        end: Math.min(window.end, eras[index + 1]?.since ?? Infinity),
      }))
      .filter(({ begin, end }) => begin < end);
  }

  /** Why the periods that begin in the window cannot be rated anew from the source or the store, if they cannot. */
  async obstacle(window: Period, source: 'collector' | 'stored'): Promise<string | undefined> {
    if (source === 'stored' && this.store.keepsScopeIds) return undefined;
    const { scopeKey } = await this.current();
    // A key that finds no usage may be simply wrong, and is then dropped without ceremony.
    if (scopeKey !== this.configured && (await this.lastPeriodHadUsage())) {
      return `The scope key is '${scopeKey}', and not yet '${this.configured}' as configured here. Let a processor make the change first, or set it back.`;
    }
    const other = (await this.within(window)).findLast((era) => era.scopeKey !== scopeKey);
    if (!other) return undefined;
    const until = formatTime(
      (await this.within({ ...window, end: Infinity })).find(({ begin }) => begin > other.begin)!.begin,
    );
    const danger =
      source === 'stored'
        ? 'this store cannot find their scopes any more'
        : `rating them by '${scopeKey}' would bill them twice`;
    const otherWay =
      source === 'collector' && this.store.keepsScopeIds ? ', or re-rate the stored quantities' : '';
    return `The periods before ${until} were billed by the scope key '${other.scopeKey}', and ${danger}. Start at ${until} or later${otherWay}.`;
  }

  private async lastPeriodHadUsage(): Promise<boolean> {
    return (
      (await this.database.query('SELECT 1 AS used FROM margay_scope WHERE points_per_period > 0 LIMIT 1'))
        .length > 0
    );
  }

  private recorded(): Promise<KeyEra[]> {
    return this.database.query(`SELECT since, scope_key AS scopeKey FROM ${KEY_HISTORY} ORDER BY since`);
  }

  private insert(eras: readonly KeyEra[]): Promise<void> {
    const rows = eras.map(({ since, scopeKey }) => ({ since, scope_key: scopeKey }));
    return insertRows(this.database, KEY_HISTORY, rows, { skipExisting: true });
  }

  /** Of keys that the first release gave the same start, the one with the newest scope came last. */
  private async inferred(): Promise<KeyEra[]> {
    const starts = await this.releasedStarts.all();
    if (starts.length === 0) return [{ since: 0, scopeKey: this.configured }];
    const rows = await this.database.query<{ scope_key: string; newest: number }>(
      'SELECT scope_key, MAX(id) AS newest FROM margay_scope GROUP BY scope_key',
    );
    const newest = (key: string) => rows.find(({ scope_key }) => scope_key === key)?.newest ?? 0;
    starts.sort(([a, sinceA], [b, sinceB]) => sinceA - sinceB || newest(a) - newest(b));
    return [...new Map(starts.map(([scopeKey, since]) => [since, { since, scopeKey }])).values()];
  }
}
