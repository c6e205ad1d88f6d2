import { createContext, useContext } from 'react';

export interface Identity {
  readonly user_name: string;
  readonly project_id: string | null;
  readonly project_name: string | null;
  readonly is_admin: boolean;
  /** The policy rules that the caller passes. They only decide what is offered: the API checks again. */
  readonly allowed: readonly string[];
  readonly scope_key: string;
  /** In seconds. */
  readonly period: string;
}

export const IdentityContext = createContext<Identity | undefined>(undefined);

export function useIdentity(): Identity {
  const identity = useContext(IdentityContext);
  if (!identity) throw new Error('nobody is signed in');
  return identity;
}

export function useAllowed(rule: string): boolean {
  return useIdentity().allowed.includes(rule);
}
