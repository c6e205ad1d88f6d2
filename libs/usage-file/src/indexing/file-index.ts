import { InvalidInputError, type Instant, type LabelsInput } from '@margay/sdk';
import type { Kind } from '../layouts/layout';
import type { Measurement, UsageRow } from '../layouts/row-reader';
import type { ReadOptions } from '../options';
import { readRows, type RowSink, type Source } from '../read-rows';
import { detached } from '../text/lines';
import { RowIds, type IdEntry } from './row-ids';
import { putAsideJson } from './scratch';
import { SegmentBuilder, type ScopeFacts, type Segment } from './segment';

export const DAY = 86_400;
/** How much text is gathered before it is put aside. */
const RUN_SIZE = 8 * 2 ** 20;
const ENTRY_SIZE = 24;
const MAX_METRICS = 10_000;
const MAX_UNITS = 5;
const MAX_MINUTES = 500;
/** A row that is longer may have a slip in its start. */
const LONG_ROW = 366 * DAY;

/** What one file holds of one metric. */
export interface MetricIndex {
  /** Of its first row. */
  readonly line: number;
  readonly labels: string;
  readonly kind: Kind | undefined;
  readonly segments: readonly Segment[];
  readonly count: number;
  /** The first few. */
  readonly units: ReadonlySet<string>;
  /** The minutes that hold its rows; undefined if there are many, or if rows last. */
  readonly minutes: ReadonlySet<Instant> | undefined;
  /** The scope of a row that names none is empty. */
  scopes(): [scopeId: string, facts: ScopeFacts][];
}

/** The rows that are dated on one day. */
export interface DayFacts {
  count: number;
  readonly line: number;
}

/** What is kept of a file, or of what was added to one. The rows themselves are put aside. */
export interface FileIndex {
  readonly firstLine: number;
  readonly nextLine: number;
  /** It has a column for each metric. */
  readonly isWide: boolean;
  /** Each of its rows has an end. */
  readonly lasts: boolean;
  readonly metrics: ReadonlyMap<string, MetricIndex>;
  /** By days since 1970. A row that lasts is dated by its end. */
  readonly days: ReadonlyMap<number, DayFacts>;
  /** The latest start of a row in each of the days. */
  readonly latestStarts: ReadonlyMap<number, Instant>;
  readonly ids: readonly RowIds[];
  readonly unpackLabels: (packed: string) => LabelsInput;
}

export async function indexFile(
  source: Source,
  options: ReadOptions,
  signal?: AbortSignal,
): Promise<FileIndex> {
  const { sink, ...reading } = await readRows({ source, options, signal }, () => new IndexBuilder());
  return { ...reading, ...sink.build(), firstLine: source.firstLine };
}

class IndexBuilder implements RowSink {
  private readonly metrics = new Map<string, MetricBuilder>();
  private readonly days = new Map<number, DayFacts>();
  private readonly latestStarts = new Map<number, Instant>();
  private readonly ids: RowIds[] = [];
  private pendingIds: IdEntry[] = [];
  private pendingSize = 0;

  add(row: UsageRow): void {
    const { begin, end, running } = row.span;
    for (const measurement of row.measurements) this.builderOf(measurement, row).add(row, measurement.value);
    if (row.id !== '') this.pendingIds.push(RowIds.entryOf(row));
    this.date(running ? begin : end, row.line);
    if (!running && end - begin > LONG_ROW) this.date(begin, row.line);
    const day = Math.floor(begin / DAY);
    if (begin > (this.latestStarts.get(day) ?? -Infinity)) this.latestStarts.set(day, begin);
    this.pendingSize += row.size + row.measurements.length * ENTRY_SIZE;
    if (this.pendingSize > RUN_SIZE) this.flush();
  }

  build(): Pick<FileIndex, 'metrics' | 'days' | 'latestStarts' | 'ids'> {
    this.flush();
    const metrics = new Map([...this.metrics].map(([name, builder]) => [name, builder.build()]));
    return { metrics, days: this.days, latestStarts: this.latestStarts, ids: this.ids };
  }

  private date(time: Instant, line: number): void {
    const day = Math.floor(time / DAY);
    const facts = this.days.get(day);
    if (facts) facts.count++;
    else this.days.set(day, { count: 1, line });
  }

  private builderOf({ metric, kind }: Measurement, { line, labels }: UsageRow): MetricBuilder {
    let builder = this.metrics.get(metric);
    if (builder) return builder;
    if (this.metrics.size >= MAX_METRICS) {
      throw new InvalidInputError(
        `the file names over ${MAX_METRICS} metrics; check which column holds the metric`,
      );
    }
    this.metrics.set(
      detached(metric),
      (builder = new MetricBuilder({ line, kind, labels: detached(labels) })),
    );
    return builder;
  }

  private flush(): void {
    for (const builder of this.metrics.values()) builder.flush();
    if (this.pendingIds.length > 0) this.ids.push(RowIds.of(this.pendingIds));
    [this.pendingIds, this.pendingSize] = [[], 0];
  }
}

class MetricBuilder {
  private readonly pending = new Map<number, SegmentBuilder>();
  private readonly segments: Segment[] = [];
  private readonly scopes = new Map<string, ScopeFacts>();
  private readonly units = new Set<string>();
  private minutes? = new Set<Instant>();
  private count = 0;

  constructor(private readonly first: Pick<MetricIndex, 'line' | 'labels' | 'kind'>) {}

  add(row: UsageRow, value: string): void {
    const { begin, end } = row.span;
    // Long rows stand apart, or each would make its day's segment overlap every later batch.
    const key = Math.floor(begin / DAY) * 2 + (end - begin > DAY ? 1 : 0);
    let segment = this.pending.get(key);
    if (!segment) this.pending.set(key, (segment = new SegmentBuilder()));
    segment.add(row, value);
    this.count++;
    if (row.unit !== '' && this.units.size < MAX_UNITS && !this.units.has(row.unit))
      this.units.add(detached(row.unit));
    if (end > begin || (this.minutes?.add(begin - (begin % 60)).size ?? 0) > MAX_MINUTES)
      this.minutes = undefined;
  }

  flush(): void {
    const merged = new Map<string, ScopeFacts>();
    for (const segment of this.pending.values()) {
      this.segments.push(segment.build());
      for (const [scopeId, facts] of segment.scopes())
        merged.set(scopeId, mergeFacts(merged.get(scopeId) ?? this.scopes.get(scopeId), facts));
    }
    for (const [scopeId, facts] of structuredClone(merged)) this.scopes.set(scopeId, facts);
    this.pending.clear();
  }

  build(): MetricIndex {
    const { segments, count, units, minutes } = this;
    return { ...this.first, segments, count, units, minutes, scopes: putAsideJson([...this.scopes]) };
  }
}

function mergeFacts(known: ScopeFacts | undefined, more: ScopeFacts): ScopeFacts {
  if (!known) return more;
  const [, , latest, labels] = more[2] >= known[2] ? more : known;
  return [Math.min(known[0], more[0]), known[1] + more[1], latest, labels, Math.min(known[4], more[4])];
}
