import {
  clipRun,
  fromColumns,
  type Column,
  type DataFrame,
  type Instant,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';

/** What a write does to the state once the store has accepted it. It is kept in the journal as JSON. */
export type Effect =
  | { readonly kind: 'forward'; readonly revision: number; readonly periodLength: number }
  | {
      readonly kind: 'reprocess';
      readonly revision: number;
      readonly taskId: number;
      readonly lastDone: Instant;
      readonly finished: boolean;
    }
  | { readonly kind: 'reset' }
  | { readonly kind: 'repair' };

/** One scope's part of a batch, ready for the store. A `delete` drops its whole span and has no frames. */
export interface ScopeWrite {
  readonly scopeId: string;
  readonly operation: 'append' | 'replace' | 'delete';
  readonly span: Period;
  readonly frames: readonly DataFrame[];
  /** The same points by series, if they were rated so. `frames` is then made only when it is read. */
  readonly columns?: readonly Column[];
  /** For a replacement that changes nothing but prices: the columns that differ from the stored ones. */
  readonly changed?: readonly Column[];
  readonly effect: Effect;
}

/** A write of columns. Its frames leave out the periods without usage. */
export function columnWrite(write: Omit<ScopeWrite, 'frames'> & { columns: readonly Column[] }): ScopeWrite {
  let frames: DataFrame[] | undefined;
  return {
    ...write,
    get frames() {
      return (frames ??= fromColumns(write.columns).map(({ frame }) => frame));
    },
  };
}

/** How many of its points begin in `window`. */
export function countPoints(write: ScopeWrite, window: Period = write.span): number {
  if (write.columns) {
    let count = 0;
    for (const { runs } of write.columns) for (const run of runs) count += clipRun(run, window)?.count ?? 0;
    return count;
  }
  const isInside = ({ period: { begin } }: DataFrame) => window.begin <= begin && begin < window.end;
  return write.frames.filter(isInside).reduce((sum, frame) => sum + frame.size, 0);
}

export function framesByScope(frames: readonly ScopedFrame[]): Map<string | null, DataFrame[]> {
  const byScope = new Map<string | null, DataFrame[]>();
  for (const { scopeId, frame } of frames)
    if (!byScope.get(scopeId)?.push(frame)) byScope.set(scopeId, [frame]);
  return byScope;
}

export function idsOf(items: readonly { scopeId: string }[]): string[] {
  return items.map(({ scopeId }) => scopeId);
}
