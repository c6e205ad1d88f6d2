import type { ChangeStamp } from '../../charges/change-log';
import { UNSETTLED } from '../records/closure';
import type { Ids } from '../records/sql';
import { NO_SCOPE } from '../terms/claims';

export type Stamps = ReadonlyMap<string | null, ChangeStamp>;

/** Points without a scope cannot be asked for by name. */
export function askable(scopes: Ids): Ids {
  return scopes !== 'all' && scopes.includes(NO_SCOPE) ? 'all' : scopes;
}

/** A number that changes when the charges of any of the scopes do, or when a scope joins them. */
export function stampOf(stamps: Stamps, scopes: Ids): number {
  const keys =
    scopes === 'all'
      ? [...stamps.keys()]
      : scopes.flatMap((scope) => (scope === NO_SCOPE ? [scope, null] : [scope]));
  let total = 0;
  for (const key of keys) {
    const { version = 0, settled = true } = stamps.get(key) ?? {};
    if (!settled) return UNSETTLED;
    total += version + 1;
  }
  return total;
}

export function isUnchanged(recorded: number, current: number): boolean {
  return recorded === current && current !== UNSETTLED;
}

/** Whether a write to the scope began or ended between two readings. */
export function moved(before: Stamps, after: Stamps, scope: string): boolean {
  const key = scope === NO_SCOPE ? null : scope;
  return before.get(key)?.version !== after.get(key)?.version;
}
