import { DataFrame, fromColumns, type Column, type Period, type ScopedFrame } from '@margay/sdk';

/** Columns as one frame for each scope and period: scope by scope, oldest first, and empty where there is no usage. */
export function framesOver(
  columns: readonly Column[],
  scopeIds: readonly string[],
  periods: readonly Period[],
): ScopedFrame[] {
  const found = new Map(
    fromColumns(columns).map((scoped) => [`${scoped.frame.period.begin} ${scoped.scopeId}`, scoped]),
  );
  return scopeIds.flatMap((scopeId) =>
    periods.map(
      (period) => found.get(`${period.begin} ${scopeId}`) ?? { scopeId, frame: new DataFrame(period) },
    ),
  );
}
