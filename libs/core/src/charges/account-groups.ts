import { checkGroupCount, type Pacer, type Period } from '@margay/sdk';
import type { AccountSpan } from '../site/billing-facts';
import { addGroups, compareGroups, type Group } from './groups';

/** The key that always stands for the billing account. */
export const ACCOUNT_KEY = 'billing_account';

/** Groups by `keys`, of which `accountKeys` stand for the account, from what `read` gives by scope. */
export async function groupByAccount(
  spans: readonly AccountSpan[],
  {
    keys,
    accountKeys,
    scopeKey,
    maxGroups,
  }: { keys: readonly string[]; accountKeys: readonly string[]; scopeKey: string; maxGroups: number },
  read: (window: Period, groupby: string[]) => Promise<Group[]>,
  pacer: Pacer,
): Promise<Group[]> {
  const stored = [...new Set([scopeKey, ...keys.filter((key) => !accountKeys.includes(key))])];
  const places = keys.map((key) => (accountKeys.includes(key) ? undefined : stored.indexOf(key)));
  const merged = new Map<string, Group>();
  for (const span of spans) {
    await pacer.map(await read({ begin: span.begin, end: span.end }, stored), (found) => {
      const account = span.accountOf(found.group[0] ?? null);
      const group = places.map((place) => (place === undefined ? account : (found.group[place] ?? null)));
      const id = JSON.stringify([found.begin, group]);
      const earlier = merged.get(id);
      checkGroupCount(
        merged.set(id, earlier ? addGroups(earlier, found) : { ...found, group }).size,
        maxGroups,
      );
    });
  }
  return pacer.sort([...merged.values()], compareGroups);
}
