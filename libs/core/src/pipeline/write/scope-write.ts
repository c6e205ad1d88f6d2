import type { DataFrame, Instant, Period, ScopedFrame } from '@margay/sdk';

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
  readonly effect: Effect;
}

export function countPoints(frames: readonly DataFrame[]): number {
  return frames.reduce((sum, frame) => sum + frame.size, 0);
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
