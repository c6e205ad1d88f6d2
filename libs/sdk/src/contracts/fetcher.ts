import type { Period } from '../data/time';
import type { MaybePromise } from '../maybe-promise';
import type { Component } from './component';

/** The injection token of the selected {@link Fetcher}. */
export const FETCHER = Symbol.for('margay.Fetcher');

export interface FetchRequest {
  /** The time that has not been searched yet. A source with no history ignores it. */
  readonly window: Period;
  readonly signal: AbortSignal;
}

/** Discovers the scopes to bill, such as projects or namespaces. */
export interface Fetcher extends Component {
  /**
   * The ids of all scopes that existed at any moment of the window, in any order. A failure must
   * reject, never give a shorter list. The host remembers scopes, so one that is left out later is
   * still rated.
   */
  fetchScopes(request: FetchRequest): MaybePromise<readonly string[]>;
}
