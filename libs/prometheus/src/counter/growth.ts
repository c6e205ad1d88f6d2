import { counterGapDoubt, Decimal, growthBetween, ZERO, type Instant } from '@margay/sdk';
import type { PrometheusClient } from '../client';
import { keyBy, type Batch, type SeriesLabels, type UsageTable } from '../usage-table';
import { findBases, firstOf } from './bases';
import { SeriesReader, type Cell } from './series-reader';

/** The most periods to read at once. A counter is read series by series, which may be far more than its points. */
export const COUNTER_STEPS = 96;

/**
 * Adds a counter's exact growth to `table`. The server gives each series' lowest and last sample in each
 * period, and all samples only where the series fell. Nothing is added unless every query succeeds.
 */
export async function readCounter(
  client: PrometheusClient,
  scopeKey: string,
  batch: Batch,
  table: UsageTable,
): Promise<void> {
  const reader = new SeriesReader(client, scopeKey, batch);
  const tracks = await reader.readTracks();
  const cells = tracks.map((track) =>
    batch.periods.filter(({ end }) => track.last.has(end)).map((period) => ({ track, period })),
  );
  const afterHoles = cells.flat().filter(({ track, period }) => !track.last.has(period.begin));
  const bases = await findBases(reader, tracks, afterHoles);

  const names = [...batch.metric.groupby, ...batch.metric.metadata];
  const groups = new Map<string, { labels: SeriesLabels; sums: Map<Instant, Decimal> }>();
  for (const own of cells.filter(({ length }) => length > 0)) {
    const { labels, last } = own[0]!.track;
    const key = keyBy(names, labels);
    if (!groups.has(key)) groups.set(key, { labels, sums: new Map() });
    const { sums } = groups.get(key)!;
    for (const cell of own) {
      const { period } = cell;
      const { value = last.get(period.begin), isTooOld } = bases.get(cell) ?? {};
      if (isTooOld && Number(value) !== Number(firstOf(cell))) {
        batch.doubt?.(counterGapDoubt(batch.metric, labels[scopeKey] ?? '', period));
      }
      const growth = growthIn(cell, isTooOld ? undefined : value);
      sums.set(period.end, sums.get(period.end)?.plus(growth) ?? growth);
    }
  }
  for (const { labels, sums } of groups.values()) table.add(labels, sums, (sum) => sum.toFixed());
}

function growthIn(cell: Cell, base = firstOf(cell)): Decimal {
  const { track, period } = cell;
  const [first, last] = [firstOf(cell), track.last.get(period.end)!];
  const values =
    track.raw.get(period.end)?.map(([, value]) => value) ??
    (Number(first) < Number(base) ? [first, last] : [last]);
  let previous = new Decimal(base);
  let growth = ZERO;
  for (const text of values) {
    const value = new Decimal(text);
    growth = growth.plus(growthBetween(previous, value));
    previous = value;
  }
  return growth;
}
