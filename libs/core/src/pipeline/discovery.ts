import { Inject, Injectable } from '@nestjs/common';
import { FETCHER, monthOf, type Fetcher, type Instant, type Period } from '@margay/sdk';
import { Site } from '../config/site';
import { chunks } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { ImportGuard } from '../import/guard';
import { Tallies } from '../monitoring/tallies';
import { Counters } from '../state/counters';
import { ScopeEntity } from '../state/entities';
import { MAX_SCOPE_ID_LENGTH, Scopes } from '../state/scopes';
import { now, Timetable } from '../state/timetable';
import { withDeadline } from './collect/deadline';
import { blaming, StepFailure } from './step-failure';

const SEARCHED_UNTIL = 'scopes_searched_until';
const FIRST_MONTH = 'first_month';
const SEEN_AT_PRECISION = 3600;

/** Asks the fetcher for scopes and remembers them. */
@Injectable()
export class Discovery {
  /** Where this process's first search began. Later ones cover only what is new. */
  private origin?: Instant;

  constructor(
    private readonly site: Site,
    @Inject(FETCHER) private readonly fetcher: Fetcher,
    private readonly database: StateDatabase,
    private readonly counters: Counters,
    private readonly scopes: Scopes,
    private readonly timetable: Timetable,
    private readonly tallies: Tallies,
    private readonly importGuard: ImportGuard,
  ) {}

  /** Gives the number of scopes listed. A failure changes nothing, and known scopes are still rated. */
  async run(signal: AbortSignal): Promise<number> {
    await this.importGuard.check();
    const end = now();
    const searchedUntil = await this.counters.get(SEARCHED_UNTIL);
    // Usage may arrive late, so the last search is overlapped by as long as rating waits.
    const unsearched =
      searchedUntil === undefined ? end : Math.min(searchedUntil, end) - this.timetable.delay;
    const firstMonth = await this.firstValue(FIRST_MONTH, () => monthOf(end).begin);
    const { first_period } = this.site.settings.collect;
    const origin = this.origin ?? first_period ?? Math.max(monthOf(unsearched).begin, firstMonth);
    const begin = Math.min(this.origin === undefined ? origin : Math.max(origin, unsearched), end - 1);

    const plugin = `fetcher ${this.site.fetcher.descriptor.name}`;
    const listed = new Set(await this.fetch(plugin, { begin, end }, signal));
    const unusable = [...listed].filter((scopeId) => !isStorable(scopeId));
    for (const scopeId of unusable) listed.delete(scopeId);
    await this.remember(
      listed,
      Math.max(first_period ?? monthOf(begin).begin, await this.billedUnderOtherKeys()),
    );
    if (unusable.length > 0) {
      const sample = JSON.stringify(unusable[0])?.slice(0, 80);
      throw new StepFailure(
        plugin,
        `${sample} cannot be a scope id: it must be text of at most ${MAX_SCOPE_ID_LENGTH} characters`,
      );
    }
    await this.counters.set(SEARCHED_UNTIL, end);
    this.origin = origin;
    return listed.size;
  }

  /**
   * After a change of `scope_key`, the same usage belongs to other scopes. They must start where
   * the old ones stood, unless those never had any usage, as with a key that was simply wrong.
   */
  private billedUnderOtherKeys(): Promise<Instant> {
    const { scope_key } = this.site.settings.collect;
    return this.firstValue(`scope_key_since:${scope_key}`.slice(0, 255), async () => {
      const [row] = await this.database.query<{ until: number | null }>(
        'SELECT MAX(next_begin) AS `until` FROM margay_scope WHERE scope_key <> ? AND points_per_period > 0',
        [scope_key],
      );
      return row?.until ?? 0;
    });
  }

  /** What `compute` gave the first time that any process asked. */
  private async firstValue(counter: string, compute: () => number | Promise<number>): Promise<number> {
    let value = await this.counters.get(counter);
    if (value === undefined) await this.counters.set(counter, (value = await compute()));
    return value;
  }

  private async fetch(plugin: string, window: Period, parent: AbortSignal): Promise<readonly string[]> {
    const seconds = this.site.settings.orchestrator.collector_request_timeout;
    const deadline = { parent, seconds, reason: `no answer within ${seconds} s` };
    try {
      return await blaming(plugin, () =>
        withDeadline(deadline, (signal) => this.fetcher.fetchScopes({ window, signal })),
      );
    } catch (error) {
      if (!parent.aborted) this.tallies.add('errors', plugin);
      await this.tallies.save();
      throw error;
    }
  }

  private async remember(listed: ReadonlySet<string>, firstBegin: Instant): Promise<void> {
    const known = await this.database.query<{
      id: number;
      scope_id: string;
      idle: number;
      active: number;
      seen_at: number;
      next_begin: number;
    }>('SELECT id, scope_id, idle, active, seen_at, next_begin FROM margay_scope');
    const knownIds = new Set(known.map((row) => row.scope_id));
    await this.scopes.register([...listed].filter((scopeId) => !knownIds.has(scopeId)).sort(), firstBegin);

    const time = now();
    const patience = this.site.settings.fetcher.deactivate_after || Infinity;
    const present = known.filter((row) => listed.has(row.scope_id));
    const stale = present.filter((row) => time - row.seen_at >= Math.min(SEEN_AT_PRECISION, patience / 10));
    // Measured at the cursor, so that a scope is never retired with usage still to rate.
    const gone = known.filter(
      (row) =>
        row.active &&
        !listed.has(row.scope_id) &&
        row.next_begin - row.seen_at > patience &&
        row.next_begin > this.timetable.lastDueBegin(),
    );
    await this.update(stale, { seenAt: time });
    await this.update(
      present.filter((row) => row.idle),
      { active: true, idle: false, toggledAt: time },
    );
    await this.update(gone, { active: false, idle: true, toggledAt: time });
  }

  private async update(rows: readonly { id: number }[], changes: object): Promise<void> {
    for (const ids of chunks(
      rows.map(({ id }) => id),
      500,
    )) {
      await this.database.transaction(() => this.database.em.nativeUpdate(ScopeEntity, ids, changes));
    }
  }
}

function isStorable(scopeId: unknown): boolean {
  return (
    typeof scopeId === 'string' &&
    scopeId.length <= MAX_SCOPE_ID_LENGTH &&
    !/[\0\ud800-\udfff]/u.test(scopeId)
  );
}
