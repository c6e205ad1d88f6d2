import type { Month } from '../../common/months';
import { isSame, type TermsEntry, type TermsHistory } from './terms-history';

export interface TermsChange {
  readonly from: Month;
  readonly kind: 'plan' | 'account';
  readonly name: string;
  readonly change: 'added' | 'changed' | 'removed';
  /** Those that differ. */
  readonly keys: readonly string[];
}

/** What the entries would change. */
export function describeChanges(history: TermsHistory, entries: readonly TermsEntry[]): TermsChange[] {
  return entries.map(({ from, section, name, body }) => {
    const old = history.at(from)[section].get(name);
    const [before, after] = [old, body].map((terms) => new Map(Object.entries(terms ?? {}))) as [
      Map<string, unknown>,
      Map<string, unknown>,
    ];
    const keys = [...new Set([...before.keys(), ...after.keys()])].filter(
      (key) => !isSame(before.get(key), after.get(key)),
    );
    const change = !body ? 'removed' : old ? 'changed' : 'added';
    return { from, kind: section === 'plans' ? 'plan' : 'account', name, change, keys };
  });
}
