import type { Instant, Period } from '../data/time';
import type { MaybePromise } from '../maybe-promise';
import type { Component } from './component';

/** The injection token of the selected {@link Fetcher}. */
export const FETCHER = Symbol.for('margay.Fetcher');

export interface FetchRequest {
  /** The time that has not been searched yet. A source with no history ignores it. */
  readonly window: Period;
  readonly signal: AbortSignal;
}

export interface DescribeRequest extends FetchRequest {
  /** What `fetchScopes` has just given for the same window. */
  readonly scopeIds: readonly string[];
}

/** Facts by which a scope is assigned to an account. One with several values, such as tags, is a list. */
export type ScopeAttributes = Readonly<Record<string, string | readonly string[]>>;

export interface ScopeDescription {
  readonly scopeId: string;
  /** What people call the scope. */
  readonly name?: string;
  readonly attributes?: ScopeAttributes;
}

/** Discovers the scopes to bill, such as projects or namespaces. */
export interface Fetcher extends Component {
  /**
   * The ids of all scopes that existed at any moment of the window, in any order. A failure must
   * reject, never give a shorter list. The host remembers scopes, so one that is left out later is
   * still rated.
   */
  fetchScopes(request: FetchRequest): MaybePromise<readonly string[]>;

  /**
   * The latest name and attributes of the requested scopes, each at most once. A description replaces
   * the scope's last one, and a scope that is left out keeps it. A failure must reject.
   */
  describeScopes?(request: DescribeRequest): MaybePromise<readonly ScopeDescription[]>;

  /**
   * For a source whose usage may arrive late: when each requested scope's oldest usage begins, whatever
   * the window. The host then starts a new scope in that month. A scope may be left out. A failure must reject.
   */
  firstUsage?(request: DescribeRequest): MaybePromise<ReadonlyMap<string, Instant>>;
}
