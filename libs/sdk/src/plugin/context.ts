import type { Instant, Period } from '../data/time';
import type { Database } from './database';

/** Structured logging. Nothing secret may be passed to it. */
export interface Logger {
  debug(fields: object, message: string): void;
  info(fields: object, message: string): void;
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

/** A counter that every change to what things cost advances, seen by all of Margay's processes. */
export interface RuleRevisions {
  current(): Promise<number>;
  /**
   * Runs `work` in a transaction of the database as the next revision. Changes never overlap, so
   * a check for conflicts made inside one holds. Nested calls share the revision.
   */
  change<T>(work: (revision: number) => Promise<T>): Promise<T>;
}

/** What the host lends to a plugin. */
export interface PluginContext {
  readonly logger: Logger;
  readonly now: () => Instant;
  /** The label that says which scope a point belongs to. */
  readonly scopeKey: string;
  /** The length of a collect period, in seconds. */
  readonly periodLength: number;
  /** The month that holds an instant, in the site's billing zone. Without it, take `monthOf`. */
  readonly billingMonthOf?: (instant: Instant) => Period;
  readonly database: Database;
  readonly revisions: RuleRevisions;
}
