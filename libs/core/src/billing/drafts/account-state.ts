import { formatTime, type Period } from '@margay/sdk';
import type { Month } from '../../common/months';
import type { ScopeCompleteness } from '../../pipeline/completeness/completeness';
import { claimsIn, type Books } from '../records/books';
import type { AccountTerms } from '../records/closure';
import type { Obstacle } from '../records/statement';
import { obstaclesOf, scopeObstacle } from './obstacles';

/** What is known of an account's month before any amount is worked out. */
export interface AccountState {
  readonly id: string;
  /** The frozen ones, if it is closed. */
  readonly terms: AccountTerms;
  /** It is listed or has usage. Any other account owes no fee or minimum. */
  readonly billable: boolean;
  readonly obstacles: readonly Obstacle[];
}

export interface ScopeFacts {
  /** The scopes that were billed for the month, and those that have charges in it. */
  readonly billed: ReadonlyMap<string, string>;
  readonly used: ReadonlySet<string>;
  /** The time for which no processor has looked for scopes. */
  readonly unsearched: Period | null;
}

const UNDESCRIBED: Obstacle = {
  code: 'undescribed',
  message: 'Accounts match scopes by their attributes, and the fetcher has failed to give those.',
};

function unsearchedObstacle({ begin }: Period): Obstacle {
  return { code: 'unrated', message: `No processor has looked for usage since ${formatTime(begin)}.` };
}

/** Says which of its roster's scopes an account has, and what keeps them from closing. */
export function memberJudge(books: Books, month: Month, { billed, used, unsearched }: ScopeFacts) {
  const claims = claimsIn(books, month);
  const nameOf = (scope: string) => books.descriptions.get(scope)?.name ?? scope;
  const isStray = ({ listed }: AccountTerms, scope: string) =>
    listed && !billed.has(scope) && claims.claimantsOf(scope).length === 0;
  const isContested = (scope: string) => !billed.has(scope) && claims.claimantsOf(scope).length > 1;
  return {
    ownOf: (terms: AccountTerms, candidates: readonly string[]) =>
      candidates.filter((scope) => !isStray(terms, scope) || used.has(scope)),

    obstaclesOf(
      id: string,
      terms: AccountTerms,
      own: readonly ScopeCompleteness[],
      closed = false,
    ): Obstacle[] {
      const scopes = own.map(({ scopeId }) => scopeId);
      const mayMatch =
        claims.matching && !closed && (terms.listed || scopes.some((scope) => used.has(scope)));
      const mayLack = (mayMatch && terms.listed) || own.some(({ ratedUntil }) => ratedUntil === null);
      return obstaclesOf(own, nameOf).concat(
        unsearched && mayLack ? [unsearchedObstacle(unsearched)] : [],
        books.undescribed && mayMatch ? [UNDESCRIBED] : [],
        scopeObstacle(
          'contested-scope',
          claims.claimedBy(id).filter(isContested),
          'another account claims it too.',
        ),
        scopeObstacle(
          'contested-scope',
          scopes.filter((scope) => isStray(terms, scope)),
          "it has this account's id, but no account claims it.",
        ),
      );
    },
  };
}
