import type { Period } from '@margay/sdk';
import type { ScopeRow, TaskRow } from '../../state/entities';
import type { Lease } from './leases';

/**
 * - `forward`: rate periods that have fallen due.
 * - `reprocess`: replace periods, for tasks that are at the same period.
 * - `reset`: drop periods and move cursors back.
 * - `replay`: finish writes that the journal holds and the store never confirmed.
 * - `verify`: look for such a write having landed late, and repair what it did.
 */
export type BatchKind = 'forward' | 'reprocess' | 'reset' | 'replay' | 'verify';

/** Each lane has its own places, so scopes that fail or hang never take those of the healthy. */
export type Lane = 'healthy' | 'splitting' | 'retrying';

/** The unit of work: many scopes by many periods, under one lease. */
export interface Batch {
  readonly kind: BatchKind;
  readonly lease: Lease;
  readonly scopes: readonly ScopeRow[];
  /** One for each scope if the kind is `reprocess`; otherwise none. */
  readonly tasks: readonly TaskRow[];
  /** Consecutive, for the kinds that rate; otherwise none. */
  readonly periods: readonly Period[];
  /** New scopes with several periods due: only count their points, so that the next batches can be shaped. */
  readonly sizing: boolean;
}

export function spanOf(periods: readonly Period[]): Period {
  return { begin: periods[0]?.begin ?? 0, end: periods.at(-1)?.end ?? 0 };
}
