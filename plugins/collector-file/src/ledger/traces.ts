import { createHash } from 'node:crypto';
import { labelText, tryDecimal, type Instant, type Period } from '@margay/sdk';
import {
  FILE_OPTIONS,
  labelsOf,
  type Entry,
  type Holding,
  type Segment,
  type Usage,
} from '@margay/usage-file';
import type { FileMetric } from '../options';

const SAMPLED_SCOPES = 8;
const SAMPLED_ROWS = 32;
const MAX_SCOPES = 10_000;

type Sample = readonly [begin: Instant, end: Instant, value: string, labels: string];

/** Enough of a segment to know its rows again in another file. It is kept as JSON. */
export interface Trace {
  readonly file: string;
  /** A digest of the options by which the file was read. */
  readonly options: string;
  /** Left out if there are too many. */
  readonly scopeIds?: readonly string[];
  readonly labelNames: readonly string[];
  readonly samples: readonly (readonly [scopeId: string, rows: readonly Sample[]])[];
}

export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest().toString('base64url', 0, 12);
}

export function optionsDigest({ options }: Usage): string {
  return digestOf(JSON.stringify(options, [...Object.keys(FILE_OPTIONS), 'scopeKey']));
}

export function traceOf(usage: Usage, metric: FileMetric, holding: Holding, segment: Segment): Trace {
  const labelNames = [...metric.groupby, ...metric.metadata, metric.extraArgs.value_column ?? []].flat();
  const blocks = [...segment.blocks()].filter(([scopeId]) => scopeId !== '');
  const sampled = evenly(blocks, SAMPLED_SCOPES);
  const sampleOf = ({ begin, end, value, labels }: Entry): Sample => [
    begin,
    end,
    value,
    labelsDigest(usage, holding, labels, labelNames),
  ];
  return {
    file: holding.version.file,
    options: optionsDigest(usage),
    scopeIds: blocks.length > MAX_SCOPES ? undefined : blocks.map(([scopeId]) => scopeId),
    labelNames,
    samples: sampled.map(([scopeId, read]) => [
      scopeId,
      evenly(read(), Math.floor(SAMPLED_ROWS / sampled.length)).map(sampleOf),
    ]),
  };
}

/**
 * Whether the files of today speak for the rows of a trace: they hold every sample, or its own file was
 * corrected. A file of that name is a new one if it has none of the samples' times, or came after they had departed.
 */
export function isSuperseded(usage: Usage, metric: string, trace: Trace, hasDeparted: boolean): boolean {
  const holdings = usage.holdings.get(metric) ?? [];
  const isOwn = ({ version }: Pick<Holding, 'version'>) => !hasDeparted && version.file === trace.file;
  if (trace.options !== optionsDigest(usage) && usage.parts.some(isOwn)) return true;
  const isCorrected = trace.samples.some(
    ([scopeId, rows]) => !rowsAt(holdings.filter(isOwn), scopeId, rows).next().done,
  );
  return (
    isCorrected ||
    trace.samples.every(([scopeId, rows]) => {
      const missing = [...rows];
      for (const [holding, entry] of rowsAt(holdings, scopeId, rows)) {
        const index = missing.findIndex(
          (sample) =>
            isSameUsage(sample, holding, entry) &&
            sample[3] === labelsDigest(usage, holding, entry.labels, trace.labelNames),
        );
        if (index >= 0) missing.splice(index, 1);
        if (missing.length === 0) return true;
      }
      return false;
    })
  );
}

/** A scope's entries that begin when one of the samples does. */
function* rowsAt(holdings: readonly Holding[], scopeId: string, samples: readonly Sample[]) {
  const begins = new Set(samples.map(([begin]) => begin));
  const holdsOne = ({ begin, end }: Period) => samples.some(([time]) => begin <= time && time < end);
  for (const holding of holdings)
    for (const segment of holding.rows.segments.filter(({ window }) => holdsOne(window)))
      for (const [, read] of segment.blocks(new Set([scopeId])))
        for (const entry of read()) if (begins.has(entry.begin)) yield [holding, entry] as const;
}

/** A row with an id may have run on since it was exported. */
function isSameUsage([begin, end, value]: Sample, { index }: Holding, entry: Entry): boolean {
  if (entry.begin !== begin) return false;
  if (entry.end !== end) return entry.end > end && index.ids.length > 0;
  return entry.value === value || tryDecimal(entry.value)?.eq(tryDecimal(value) ?? NaN) === true;
}

function labelsDigest(usage: Usage, holding: Holding, packed: string, names: readonly string[]): string {
  const labels = labelsOf(holding, packed);
  return digestOf(names.map((name) => labelText(usage.findLabel(labels, name)) ?? ''));
}

/** Up to `count` items, from the first to the last. */
function evenly<T>(items: readonly T[], count: number): readonly T[] {
  if (items.length <= count) return items;
  const step = (items.length - 1) / (count - 1);
  return Array.from({ length: count }, (_, index) => items[Math.round(index * step)] as T);
}
