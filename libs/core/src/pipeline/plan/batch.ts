import type { Period } from '@margay/sdk';
import type { Lease } from '../../scopes/leases';
import type { ScopeRow, TaskRow } from '../../scopes/rows';
import type { BatchKind } from '../../scopes/work-queue';

/** The unit of work: many scopes by many periods, under one lease. */
export interface Batch {
  /** A `look` collects rated periods again. The planner makes none: see `Looker`. */
  readonly kind: BatchKind | 'look';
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
