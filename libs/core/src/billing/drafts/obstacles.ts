import { formatTime, type Instant } from '@margay/sdk';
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
  const causes = new Map<Pending['kind'], { scopeIds: Set<string>; since: Instant }>();
  const doubts = new Map<number, string>();
  for (const { scopeId, pending, doubted } of scopes) {
    for (const { kind, begin } of pending) {
      const key = kind === 'not-due' ? 'unrated' : kind;
      const cause = causes.get(key) ?? { scopeIds: new Set(), since: begin };
      cause.scopeIds.add(scopeId);
      cause.since = Math.min(cause.since, begin);
      causes.set(key, cause);
    }
    for (const { noticeId, code } of doubted) doubts.set(noticeId, code);
  }
  const obstacles: Obstacle[] = [];
  for (const [kind, { scopeIds, since }] of causes) {
    const [code, words] = PENDING[kind];
    obstacles.push({
      code,
      message: `${scopesNamed([...scopeIds].map(nameOf))}: ${words(formatTime(since))}.`,
    });
  }
  for (const [id, code] of doubts)
    obstacles.push({ code: 'notice', message: `Notice ${id} (${code}) is open.`, notice_id: id });
  return obstacles;
}
