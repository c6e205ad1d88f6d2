import type { Caller } from '@margay/sdk';
import { readsEverything } from '../charges/selection';
import type { Statement } from './records/statement';

/** Whoever may read every one of the scopes may read the account, and so may the holder of its token. */
export function mayReadAccount(caller: Caller, account: string, scopes: readonly string[]): boolean {
  if (readsEverything(caller) || caller.accountId === account) return true;
  return scopes.length > 0 && scopes.every((scope) => scope === caller.projectId);
}

/** A correction may stem from scopes that have left the account since, so those count too. */
export function mayRead(caller: Caller, { account, scopes, lines }: Statement): boolean {
  return mayReadAccount(caller, account, [
    ...scopes.map(({ id }) => id),
    ...lines.flatMap((line) => line.scopes ?? []),
  ]);
}
