import { formatTime } from '@margay/sdk';
import { grouped } from '../../common/grouped';
import { examples } from '../../common/wording';
import type { Pending, ScopeCompleteness } from '../../pipeline/completeness/completeness';
import type { Obstacle } from '../records/statement';

const PENDING: Record<Pending['kind'], [Obstacle['code'], (since: string) => string]> = {
  'not-due': ['unrated', (since) => `rated only until ${since}`],
  unrated: ['unrated', (since) => `rated only until ${since}`],
  paused: ['paused', (since) => `set inactive, and rated only until ${since}`],
  reset: ['pending-work', () => 'a reset is pending'],
  task: ['pending-work', () => 'a reprocessing task is pending'],
  look: ['pending-work', () => 'a second look at the source is pending'],
  write: ['pending-work', () => 'charges are being written'],
};

export function scopesNamed(scopes: readonly string[]): string {
  return `${scopes.length === 1 ? 'Scope' : 'Scopes'} ${examples(scopes)}`;
}

/** None if there are no such scopes. */
export function scopeObstacle(code: Obstacle['code'], scopes: readonly string[], words: string): Obstacle[] {
  return scopes.length > 0 ? [{ code, message: `${scopesNamed(scopes)}: ${words}` }] : [];
}

/** One obstacle for each cause. They name no other scopes than these, since the account's members read them. */
export function obstaclesOf(
  scopes: readonly ScopeCompleteness[],
  nameOf: (scope: string) => string,
): Obstacle[] {
  if (scopes.every(({ complete }) => complete)) return [];
  const pending = scopes.flatMap(({ scopeId, pending }) => pending.map((work) => ({ ...work, scopeId })));
  const causes = grouped(pending, ({ kind }) => (kind === 'not-due' ? 'unrated' : kind));
  const doubts = new Map(
    scopes.flatMap(({ doubted }) => doubted.map(({ noticeId, code }) => [noticeId, code] as const)),
  );
  return [
    ...[...causes].map(([kind, works]) => {
      const [code, words] = PENDING[kind];
      const since = works.reduce((earliest, { begin }) => Math.min(earliest, begin), Infinity);
      return {
        code,
        message: `${scopesNamed([...new Set(works.map(({ scopeId }) => scopeId))].map(nameOf))}: ${words(formatTime(since))}.`,
      };
    }),
    ...[...doubts].map(([id, code]) => ({
      code: 'notice' as const,
      message: `Notice ${id} (${code}) is open.`,
      notice_id: id,
    })),
  ];
}
