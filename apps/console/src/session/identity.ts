import { createContext, useContext } from 'react';
import type { Reply } from '../api/replies';

export type Identity = Reply<'GET v2/identity'>;

export const IdentityContext = createContext<Identity | undefined>(undefined);

export function useIdentity(): Identity {
  const identity = useContext(IdentityContext);
  if (!identity) throw new Error('nobody is signed in');
  return identity;
}

/** This only decides what is offered: the API checks again. */
export function useAllowed(rule: string): boolean {
  return useIdentity().allowed.includes(rule);
}

export function readsEverything({ is_admin, is_finance }: Identity): boolean {
  return is_admin || is_finance;
}

export function useReadsEverything(): boolean {
  return readsEverything(useIdentity());
}
