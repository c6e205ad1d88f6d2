import type { Column } from '../data/column';
import type { DataFrame } from '../data/data-frame';
import type { Decimal } from '../data/decimal';
import type { Instant, Period } from '../data/time';
import type { Component } from './component';

/** The injection token of the selected {@link StorageDriver}. */
export const STORAGE_DRIVER = Symbol.for('margay.StorageDriver');

/** One scope's points in one period. */
export interface ScopedFrame {
  /** The text of each point's scope label. Null for pushed points that have none. */
  readonly scopeId: string | null;
  readonly frame: DataFrame;
}

/** Selects the points whose period begins in `[begin, end)`. */
export interface PointQuery {
  readonly begin: Instant;
  readonly end: Instant;
  /** Everyone has to be asked for by name: an empty list selects nothing. */
  readonly scopeIds: readonly string[] | 'all';
  /**
   * Every key must match one of its values. `type` is the metric type; any other key is a label of
   * `desc`, compared as `labelText` spells it.
   */
  readonly filters: ReadonlyMap<string, readonly string[]>;
  /** Aborted when no one waits for the answer any more. A driver may then reject; see `Pacer`. */
  readonly signal?: AbortSignal;
  /** A hint for scans: the driver may leave out any point for which `mayBeUnpriced` does not hold. */
  readonly unpriced?: boolean;
}

export interface TotalQuery extends PointQuery {
  /** Keys as in `filters`, each at most once. */
  readonly groupby: readonly string[];
  /** Also keep periods apart, by their begin. */
  readonly byPeriod: boolean;
  /**
   * With `byPeriod`, a hint that only days matter. A store may then sum periods that begin on the same day in UTC,
   * under any begin within that day.
   */
  readonly byDay?: boolean;
  /** With more groups than this, reject with a `TooLargeError`. */
  readonly maxGroups: number;
}

export interface Total {
  /** One for each key of `groupby`; null for points whose label is absent or null. */
  readonly group: readonly (string | null)[];
  /** The begin of the period, if the query was `byPeriod`. */
  readonly begin?: Instant;
  readonly qty: Decimal;
  readonly price: Decimal;
  readonly count: number;
}

export interface PageQuery extends PointQuery {
  readonly offset: number;
  readonly limit: number;
}

export interface PointPage {
  /** How many points match, on all pages. */
  readonly total: number;
  readonly frames: readonly ScopedFrame[];
}

/** With `oldest-first`, no list holds a period older than one of the lists before it. */
export type ColumnOrder = 'any' | 'oldest-first';

export interface DeleteRequest {
  readonly scopeIds: readonly string[];
  /** Periods that begin at or after this are dropped. */
  readonly begin: Instant;
}

/**
 * Keeps rated points and sums them exactly.
 *
 * A point's identity is the begin of its period, its type, its `series.key`, and its rank among the
 * points of its frame that share those. Amounts arrive rounded by `roundAmount`. One call holds each
 * scope and period at most once. A write resolves only when every point is stored and visible to
 * reads, and rejects otherwise; the host then repeats it, so repeating must be harmless.
 */
export interface StorageDriver extends Component {
  /**
   * True if all writes go through the `Database` of the plugin's context. The host then moves its
   * cursors in the same transaction. For any other store it keeps a journal of the write.
   */
  readonly transactional?: boolean;

  /**
   * True if reads give each point the `provenance` that it was written with; see `provenanceText`.
   * For any other store the host keeps what it needs of that in its own database.
   */
  readonly keepsProvenance?: boolean;

  /**
   * True if points stay with the `scopeId` that they were written with, whatever the scope key becomes.
   * In any other store, periods from before a change of the key cannot be re-rated.
   */
  readonly keepsScopeIds?: boolean;

  /** Creates or migrates what the store needs, and records its format version. Safe to repeat. */
  prepare?(): Promise<void>;

  /** Stores the points, overwriting those of the same identity and leaving all others. */
  append(frames: readonly ScopedFrame[]): Promise<void>;

  /** What `append` does with the same points, for a store that `keepsProvenance`. */
  appendColumns?(columns: readonly Column[]): Promise<void>;

  /** Leaves each given scope and period with exactly the given points, which may be none. */
  replace(frames: readonly ScopedFrame[]): Promise<void>;

  delete(request: DeleteRequest): Promise<void>;

  /** Exact sums for every group that has points, in any order. */
  total(query: TotalQuery): Promise<readonly Total[]>;

  /** Of all scopes' periods that begin in the window and have points: the first begin and the last. Undefined if none does. */
  extent?(window: Period): Promise<readonly [first: Instant, last: Instant] | undefined>;

  /** A page of points, oldest period first. Within a period the order is the driver's, but fixed. */
  retrieve(query: PageQuery): Promise<PointPage>;

  /**
   * All matching points, oldest period first, in memory that does not grow with the window. The
   * points of one scope and period come in one frame, or one for each length of period.
   */
  scan(query: PointQuery): AsyncIterable<ScopedFrame>;

  /**
   * The points of `scan` by series, for a store that keeps them so. The points of one
   * scope and period come in one list, and a list's size does not grow with the window.
   */
  scanColumns?(query: PointQuery, order?: ColumnOrder): AsyncIterable<readonly Column[]>;
}
