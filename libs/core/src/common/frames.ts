import { DataFrame, fromColumns, type Column, type Period, type ScopedFrame } from '@margay/sdk';

/** The scope and period of a frame, as a key that starts with the period's begin and a space. */
export function placeOf({ scopeId, frame }: { scopeId: string | null; frame: { period: Period } }): string {
  return scopeId === null ? `${frame.period.begin} ` : `${frame.period.begin} :${scopeId}`;
}

/** Columns as one frame for each scope and period: scope by scope, oldest first, and empty where there is no usage. */
export function framesOver(
  columns: readonly Column[],
  scopeIds: readonly string[],
  periods: readonly Period[],
): ScopedFrame[] {
  const found = new Map(fromColumns(columns).map((scoped) => [placeOf(scoped), scoped]));
  return scopeIds.flatMap((scopeId) =>
    periods.map(
      (period) =>
        found.get(placeOf({ scopeId, frame: { period } })) ?? { scopeId, frame: new DataFrame(period) },
    ),
  );
}
