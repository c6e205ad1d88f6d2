import type { Route } from '../http/route';
import type { MaybePromise } from '../maybe-promise';
import type { Examination, Finding } from './diagnosis';
import type { Doubt, Review } from './doubt';

/** What any plugin may add to its own interface. */
export interface Component {
  /** Called once before any other method. It must not fail because a remote service is down. */
  start?(): MaybePromise<void>;
  /** Releases everything. It must be safe without a start, after a failed one, and when repeated. */
  stop?(): MaybePromise<void>;
  /** Rejects, with the reason, if a service that the plugin needs cannot be used now. */
  checkHealth?(signal: AbortSignal): MaybePromise<void>;
  /** For `margay doctor`: causes of a wrong bill that only this plugin can see. It changes nothing. */
  diagnose?(examination: Examination): MaybePromise<readonly Finding[]>;
  /**
   * All the doubts that stand now, such as rows that no metric reads. It is asked after each search
   * for scopes, in any processor, so the answer must come from the source or the database. A doubt
   * that is left out is withdrawn. Rejecting leaves the earlier ones standing.
   */
  doubts?(review: Review): MaybePromise<readonly Doubt[]>;
  /** The HTTP routes that the plugin brings. */
  routes?(): readonly Route[];
}
