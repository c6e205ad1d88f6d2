import { Pacer, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { now } from '../../common/clock';
import type { Month } from '../../common/months';
import { Completeness, type ScopeCompleteness } from '../../pipeline/completeness/completeness';
import { ScopeTable } from '../../scopes/scope-table';
import { Site } from '../../site/site';
import type { Usage } from '../arithmetic/usage';
import { claimsIn, type Books } from '../records/books';
import type { AccountTerms, Closure, ScopeBasis } from '../records/closure';
import { ClosureTable } from '../records/closure-table';
import type { Ids } from '../records/sql';
import type { Obstacle } from '../records/statement';
import { Expiry } from '../usage/expiry';
import { needOf } from '../usage/needs';
import { UsageReader } from '../usage/usage-reader';
import { termsFinder } from './account-terms';
import { obstaclesOf, scopesNamed } from './obstacles';
import { readRoster } from './roster';
import { askable, isUnchanged, moved, stampOf } from './stamps';

/** All that is known of one account in one month. */
export interface AccountMonth {
  readonly id: string;
  /** The frozen ones, if it is closed. */
  readonly terms: AccountTerms;
  readonly closure?: Closure;
  readonly scopes: readonly ScopeBasis[];
  /** Those of `scopes` that were read from the store. The others stand as they were billed. */
  readonly fresh: readonly ScopeBasis[];
  /** Scopes that changed, but cannot be read again, because some of their points have expired. */
  readonly expired: readonly string[];
  readonly stamp: number;
  readonly obstacles: readonly Obstacle[];
}

export interface MonthReading {
  readonly accounts: readonly AccountMonth[];
  readonly units: ReadonlyMap<string, string>;
}

const UNDESCRIBED: Obstacle = {
  code: 'undescribed',
  message: 'Accounts match scopes by their attributes, and the fetcher has failed to give those.',
};

/** Gathers what the arithmetic needs, for many accounts at once. */
@Injectable()
export class MonthReader {
  constructor(
    private readonly site: Site,
    private readonly closures: ClosureTable,
    private readonly scopes: ScopeTable,
    private readonly changes: ChangeLog,
    private readonly completeness: Completeness,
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

    // The stamps come before the charges, so that a write in between is seen as a change later on.
    let roster = accounts === 'all' ? undefined : await readRoster(this.closures, books, month, accounts);
    const asked = roster ? [...roster.members.values()].flat() : 'all';
    const stamps = await this.changes.stamps(window, askable(asked));
    const overview = await this.usage.overview({ ...window, scopes: asked, signal });
    const used = new Set(overview.map(({ scope }) => scope));
    roster ??= await readRoster(this.closures, books, month, 'all', [
      ...used,
      ...(await this.scopes.presences()).map(({ scopeId }) => scopeId),
    ]);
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

    const found = await new Pacer(signal).map(members, ([id, candidates]): AccountMonth => {
      const terms = termsOf.get(id)!;
      const isStray = (scope: string) =>
        terms.listed && !billed.has(scope) && claims.claimantsOf(scope).length === 0;
      const own = candidates.filter((scope) => !isStray(scope) || used.has(scope));
      const fresh = own
        .filter((scope) => !kept.has(scope))
        .map((scope) => ({
          scope,
          version: stampOf(stamps, [scope]),
          ratedUntil: states.get(scope)!.ratedUntil,
          usage: usage.get(scope) ?? [],
        }));
      const contested = claims
        .claimedBy(id)
        .filter((scope) => !billed.has(scope) && claims.claimantsOf(scope).length > 1);
      const ahead = (basis: ScopeBasis) =>
        Math.min(bases.get(basis.scope)?.ratedUntil ?? 0, window.end) > (basis.ratedUntil ?? Infinity);
      const obstacles = [
        ...obstaclesOf(
          own.map((scope) => states.get(scope)!),
          (scope) => books.descriptions.get(scope)?.name ?? scope,
        ),
        ...(books.undescribed &&
        claims.matching &&
        !closures.has(id) &&
        (terms.listed || own.some((scope) => used.has(scope)))
          ? [UNDESCRIBED]
          : []),
        ...obstacle('contested-scope', contested, 'another account claims it too.'),
        ...obstacle(
          'contested-scope',
          own.filter(isStray),
          "it has this account's id, but no account claims it.",
        ),
        ...obstacle(
          'pending-work',
          own.filter((scope) => moved(stamps, after, scope)),
          'charges are being written.',
        ),
        ...obstacle(
          'unrated',
          fresh.filter(ahead).map(({ scope }) => scope),
          'not rated as far as when the month closed.',
        ),
      ];
      return {
        ...{ id, terms, closure: closures.get(id), fresh, obstacles },
        scopes: [...own.flatMap((scope) => kept.get(scope) ?? []), ...fresh],
        expired: own.filter((scope) => expired.has(scope)),
        stamp: whole ?? stampOf(stamps, candidates),
      };
    });
    return { accounts: found, units: await this.usage.units(window, wanted) };
  }

  private async statesOf(window: Period, scopes: readonly string[]): Promise<Map<string, ScopeCompleteness>> {
    if (scopes.length === 0) return new Map();
    return new Map(
      (await this.completeness.of(window, scopes)).scopes.map((state) => [state.scopeId, state]),
    );
  }
}

function obstacle(code: Obstacle['code'], scopes: readonly string[], words: string): Obstacle[] {
  return scopes.length > 0 ? [{ code, message: `${scopesNamed(scopes)}: ${words}` }] : [];
}
