import { setImmediate as pause } from 'node:timers/promises';
import {
  labelText,
  tryDecimal,
  type CollectBatchRequest,
  type MeasureSeries,
  type Period,
} from '@margay/sdk';
import { DAY, NO_VALUE, type Entry, type Holding, type Usage } from '@margay/usage-file';
import { kindOf, type ExtraArgs } from '../options';
import { ScopeMeter } from './scope-meter';
import { Grouping, type Row } from './series';
import { renamedColumnCheck } from './slips';

/** How far beyond its longest allowed gap a counter's last sample is sought, to report the growth in between. */
const COUNTER_SEARCH = 35 * DAY;
const ROWS_BETWEEN_PAUSES = 20_000;

/** One scope's entries in one segment. */
interface Block {
  readonly holding: Holding;
  readonly window: Period;
  readonly read: () => Entry[];
}

/** One metric's values for some scopes and periods. It holds one block of rows in memory at a time. */
export async function measure(
  usage: Usage,
  request: CollectBatchRequest<ExtraArgs>,
): Promise<MeasureSeries[]> {
  const { metric, periods, signal } = request;
  const holdings = usage.holdings.get(metric.name) ?? [];
  const [first, last] = [periods[0], periods.at(-1)];
  if (!first || !last) return [];
  const kind = kindOf(metric, holdings);
  const { duration = 0, counter_max_gap, counter_start, value_column } = metric.extraArgs;
  const from = first.begin - (kind === 'counter' ? counter_max_gap : duration);
  const checkLacking = renamedColumnCheck(usage, holdings);
  const wanted = new Set(request.scopeIds);
  let earlier: Map<string, Block[]> | undefined;
  let sincePause = 0;

  const result: MeasureSeries[] = [];
  for (const [scopeId, blocks] of blocksByScope(holdings, wanted, { begin: from, end: last.end })) {
    const grouping = new Grouping(usage, metric, scopeId, checkLacking);
    const meter = new ScopeMeter({ metric, kind, scopeId, periods, grouping, overlaps: overlap(blocks) });
    const rowsOf = async ({ holding, read }: Block, { begin, end }: Period): Promise<Row[]> => {
      const isRepeat = usage.repeats.in(holding.index);
      const entries = read();
      if ((sincePause += entries.length) > ROWS_BETWEEN_PAUSES) sincePause = await pause(0, { signal });
      // Where rows have an end, one that ends as it starts has held nothing.
      const isVoid = (entry: Entry) => kind === 'level' && holding.index.lasts && entry.end === entry.begin;
      return entries
        .filter((entry) => entry.begin < end && Math.max(entry.end - 1, entry.begin) >= begin)
        .filter((entry) => !isRepeat(entry.line) && !isVoid(entry))
        .map((entry) => {
          const series = grouping.seriesOf(holding, entry);
          const own = value_column && (labelText(usage.findLabel(series.labels, value_column)) ?? '').trim();
          const value = own === undefined ? entry.value : tryDecimal(own) ? own : NO_VALUE;
          return { line: entry.line, begin: entry.begin, end: entry.end, value, series };
        });
    };
    for (const block of blocks)
      for (const row of await rowsOf(block, { begin: from, end: last.end })) meter.add(row);
    const unbased = kind === 'counter' ? meter.unbasedSeries() : new Set<string>();
    if (unbased.size > 0) {
      // A series that is taken for new is billed from zero, so then no earlier sample may be missed.
      const before = { begin: counter_start === 'zero' ? -Infinity : from - COUNTER_SEARCH, end: from };
      earlier ??= blocksByScope(holdings, wanted, before);
      for (const block of earlier.get(scopeId) ?? []) meter.addBases(await rowsOf(block, before), unbased);
    }
    for (const series of meter.finish()) result.push(series);
    for (const doubt of meter.doubts.all()) request.doubt?.(doubt);
  }
  return result;
}

function blocksByScope(holdings: readonly Holding[], wanted: ReadonlySet<string>, { begin, end }: Period) {
  const blocks = new Map<string, Block[]>();
  for (const holding of holdings) {
    for (const segment of holding.rows.segments) {
      if (segment.window.end <= begin || segment.window.begin >= end) continue;
      for (const [scopeId, read] of segment.blocks(wanted)) {
        const block = { holding, window: segment.window, read };
        if (!blocks.get(scopeId)?.push(block)) blocks.set(scopeId, [block]);
      }
    }
  }
  return blocks;
}

/** Whether blocks of two files tell of the same time. */
function overlap(blocks: readonly Block[]): boolean {
  let reach: Block | undefined;
  for (const block of blocks.toSorted((one, other) => one.window.begin - other.window.begin)) {
    if (reach && block.window.begin < reach.window.end && block.holding.version !== reach.holding.version)
      return true;
    if (!reach || block.window.end > reach.window.end) reach = block;
  }
  return false;
}
