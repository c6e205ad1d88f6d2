import { Pacer, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { now } from '../../common/clock';
import type { Month } from '../../common/months';
import { Completeness, type ScopeCompleteness } from '../../pipeline/completeness/completeness';
import { ScopeSearch } from '../../pipeline/completeness/scope-search';
import { ScopeTable } from '../../scopes/scope-table';
import { Site } from '../../site/site';
import type { Usage } from '../arithmetic/usage';
import { claimsIn, type Books } from '../records/books';
import type { Closure, ScopeBasis } from '../records/closure';
import { ClosureTable } from '../records/closure-table';
import type { Ids } from '../records/sql';
import { Expiry } from '../usage/expiry';
import { needOf } from '../usage/needs';
import { UsageReader } from '../usage/usage-reader';
import { memberJudge, type AccountState } from './account-state';
import { termsFinder } from './account-terms';
import { scopeObstacle } from './obstacles';
import { readRoster, type Roster } from './roster';
import { askable, isUnchanged, moved, stampOf } from './stamps';

/** All that is known of one account in one month. */
export interface AccountMonth extends AccountState {
  readonly closure?: Closure;
  readonly scopes: readonly ScopeBasis[];
  /** Those of `scopes` that were read from the store. The others stand as they were billed. */
  readonly fresh: readonly ScopeBasis[];
  /** Scopes that changed, but cannot be read again, because some of their points have expired. */
  readonly expired: readonly string[];
  readonly stamp: number;
}

export interface MonthReading {
  readonly accounts: readonly AccountMonth[];
  readonly units: ReadonlyMap<string, string>;
}

/** Gathers what the arithmetic needs, for many accounts at once. */
@Injectable()
export class MonthReader {
  constructor(
    private readonly site: Site,
    private readonly closures: ClosureTable,
    private readonly scopes: ScopeTable,
    private readonly changes: ChangeLog,
    private readonly completeness: Completeness,
    private readonly search: ScopeSearch,
    private readonly usage: UsageReader,
    private readonly expiry: Expiry,
  ) {}

  /** With `skip`, those accounts are left out. */
  async read(
    books: Books,
    month: Month,
    accounts: Ids,
    skip?: ReadonlyMap<string, unknown>,
  ): Promise<MonthReading> {
    const { signal } = books;
    const window = books.calendar.boundsOf(month);
    const claims = claimsIn(books, month);

    // Before the scopes are listed, since a search adds them before it counts as done.
    const unsearched = await this.search.unsearchedIn(window);
    // The stamps come before the charges, so that a write in between is seen as a change later on.
    let roster = accounts === 'all' ? undefined : await readRoster(this.closures, books, month, accounts);
    const asked = roster ? [...roster.members.values()].flat() : 'all';
    const stamps = await this.changes.stamps(window, askable(asked));
    const overview = await this.usage.overview({ ...window, scopes: asked, signal });
    const used = new Set(overview.map(({ scope }) => scope));
    roster ??= await this.wholeRoster(books, month, used);
    const { billed } = roster;
    const members = [...roster.members].filter(([id]) => !skip?.has(id));

    const closedIds = books.calendar.closed.includes(month) ? members.map(([id]) => id) : [];
    const closures = await this.closures.find(month, closedIds);
    const bases = await this.closures.bases(month, closedIds);
    const changed = [...bases.values()].filter(
      ({ scope, version }) => !isUnchanged(version, stampOf(stamps, [scope])),
    );
    const expired = await this.expiry.expired(changed);
    const kept = new Map(bases);
    for (const { scope } of changed) if (!expired.has(scope)) kept.delete(scope);

    const openTerms = termsFinder(this.site.settings, books, month);
    const termsOf = new Map(members.map(([id]) => [id, closures.get(id)?.terms ?? openTerms(id)]));
    const termsOfScope = new Map(
      members.flatMap(([id, scopes]) => scopes.map((scope) => [scope, termsOf.get(id)!] as const)),
    );
    const wanted = overview.filter(({ scope }) => termsOfScope.has(scope) && !kept.has(scope));
    const need = ({ scope, type }: Usage) => {
      const { plan, itemize } = termsOfScope.get(scope)!;
      return needOf(plan, type, itemize, this.site.settings.billing.hourly_types);
    };
    const usage = await this.usage.refine(window, wanted, need, signal);

    // If no stamp has moved by the end, then what was read is what was found complete.
    const states = await this.statesOf(window, [...termsOfScope.keys()]);
    const after = window.end <= now() ? await this.changes.stamps(window, askable(asked)) : stamps;
    const whole = claims.shared ? stampOf(stamps, 'all') : undefined;

    const judge = memberJudge(books, month, { billed, used, unsearched });
    const found = await new Pacer(signal).map(members, ([id, candidates]): AccountMonth => {
      const terms = termsOf.get(id)!;
      const own = judge.ownOf(terms, candidates);
      const fresh = own
        .filter((scope) => !kept.has(scope))
        .map((scope) => ({
          scope,
          version: stampOf(stamps, [scope]),
          ratedUntil: states.get(scope)!.ratedUntil,
          usage: usage.get(scope) ?? [],
        }));
      const ahead = (basis: ScopeBasis) =>
        Math.min(bases.get(basis.scope)?.ratedUntil ?? 0, window.end) > (basis.ratedUntil ?? Infinity);
      const obstacles = [
        ...judge.obstaclesOf(
          id,
          terms,
          own.map((scope) => states.get(scope)!),
          closures.has(id),
        ),
        ...scopeObstacle(
          'pending-work',
          own.filter((scope) => moved(stamps, after, scope)),
          'charges are being written.',
        ),
        ...scopeObstacle(
          'unrated',
          fresh.filter(ahead).map(({ scope }) => scope),
          'not rated as far as when the month closed.',
        ),
      ];
      const scopes = [...own.flatMap((scope) => kept.get(scope) ?? []), ...fresh];
      return {
        ...{ id, terms, closure: closures.get(id), scopes, fresh, obstacles },
        billable: terms.listed || scopes.some((scope) => scope.usage.length > 0),
        expired: own.filter((scope) => expired.has(scope)),
        stamp: whole ?? stampOf(stamps, candidates),
      };
    });
    return { accounts: found, units: await this.usage.units(window, wanted) };
  }

  /** How accounts stand that have not closed the month. Of their usage, it reads only whether there is any. */
  async survey(
    books: Books,
    month: Month,
    accounts: Ids,
    skip: ReadonlyMap<string, unknown>,
  ): Promise<AccountState[]> {
    const { signal } = books;
    const window = books.calendar.boundsOf(month);
    let roster = accounts === 'all' ? undefined : await readRoster(this.closures, books, month, accounts);
    const used = await this.usage.scopesUsed({
      ...window,
      scopes: roster ? [...roster.members.values()].flat() : 'all',
      signal,
    });
    roster ??= await this.wholeRoster(books, month, used);
    const unsearched = await this.search.unsearchedIn(window);
    const judge = memberJudge(books, month, { billed: roster.billed, used, unsearched });
    const termsOf = termsFinder(this.site.settings, books, month);
    const pacer = new Pacer(signal);
    const open = await pacer.map(
      [...roster.members].filter(([id]) => !skip.has(id)),
      ([id, candidates]) => {
        const terms = termsOf(id);
        return { id, terms, own: judge.ownOf(terms, candidates) };
      },
    );
    const states = await this.statesOf(
      window,
      open.flatMap(({ own }) => own),
    );
    return pacer.map(open, ({ id, terms, own }) => ({
      id,
      terms,
      billable: terms.listed || own.some((scope) => used.has(scope)),
      obstacles: judge.obstaclesOf(
        id,
        terms,
        own.map((scope) => states.get(scope)!),
      ),
    }));
  }

  private async wholeRoster(books: Books, month: Month, used: ReadonlySet<string>): Promise<Roster> {
    return readRoster(this.closures, books, month, 'all', [...used, ...(await this.scopes.ids())]);
  }

  private async statesOf(window: Period, scopes: readonly string[]): Promise<Map<string, ScopeCompleteness>> {
    if (scopes.length === 0) return new Map();
    return new Map(
      (await this.completeness.of(window, scopes)).scopes.map((state) => [state.scopeId, state]),
    );
  }
}
