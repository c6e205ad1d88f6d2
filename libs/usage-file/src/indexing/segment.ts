import { createHash } from 'node:crypto';
import type { Instant, Period } from '@margay/sdk';
import type { UsageRow } from '../layouts/row-reader';
import { jsonReader, putAside, type Extent } from './scratch';

/** One metric's value in one row. */
export interface Entry {
  readonly line: number;
  readonly begin: Instant;
  /** Equal to `begin` for an instant. */
  readonly end: Instant;
  readonly value: string;
  /** Packed: see `FileIndex.unpackLabels`. */
  readonly labels: string;
}

/** One scope's entries: each set of labels once, and five items for each entry. */
type Block = [labels: string[], items: (string | number)[]];
const ITEMS = 5;

/** A scope's first line, number of entries, latest time and labels, and earliest time. */
export type ScopeFacts = [line: number, count: number, latest: Instant, labels: string, earliest: Instant];

/** Gathers the entries of a segment. */
export class SegmentBuilder {
  private readonly blocks = new Map<
    string,
    { labels: Map<string, number>; items: Block[1]; facts: ScopeFacts }
  >();
  private begin = Infinity;
  private end = -Infinity;

  add({ line, scopeId, labels, span: { begin, end } }: UsageRow, value: string): void {
    let block = this.blocks.get(scopeId);
    if (!block)
      this.blocks.set(
        scopeId,
        (block = { labels: new Map(), items: [], facts: [line, 0, begin, labels, begin] }),
      );
    let index = block.labels.get(labels);
    if (index === undefined) block.labels.set(labels, (index = block.labels.size));
    block.items.push(line, begin, end - begin, value, index);
    block.facts[1]++;
    if (begin < block.facts[4]) block.facts[4] = begin;
    if (begin >= block.facts[2]) [block.facts[2], block.facts[3]] = [begin, labels];
    this.begin = Math.min(this.begin, begin);
    this.end = Math.max(this.end, end, begin + 1);
  }

  *scopes(): Iterable<readonly [string, ScopeFacts]> {
    for (const [scopeId, { facts }] of this.blocks) yield [scopeId, facts];
  }

  build(): Segment {
    const parts: Buffer[] = [];
    const directory: Directory = [];
    let size = 0;
    for (const [scopeId, { labels, items }] of this.blocks) {
      const bytes = Buffer.from(JSON.stringify([[...labels.keys()], items] satisfies Block));
      parts.push(bytes);
      directory.push([scopeId, size, (size += bytes.length)]);
    }
    const bytes = Buffer.concat([...parts, Buffer.from(JSON.stringify(directory))]);
    const digest = createHash('sha256').update(bytes).digest().toString('base64url', 0, 9);
    const extent = putAside(bytes);
    return new Segment(
      { begin: this.begin, end: this.end },
      digest,
      extent,
      jsonReader(extent, size, bytes.length),
    );
  }
}

type Directory = [scopeId: string, start: number, end: number][];

/** Entries of one metric that begin on one day, by scope. Only its bounds stay in memory. */
export class Segment {
  constructor(
    readonly window: Period,
    /** Differs whenever its entries do. */
    readonly digest: string,
    private readonly extent: Extent,
    private readonly directory: () => Directory,
  ) {}

  scopeIds(): string[] {
    return this.directory().map(([scopeId]) => scopeId);
  }

  /** A reader of its entries, in the order of the file, for each of the wanted scopes that has any. */
  *blocks(wanted?: ReadonlySet<string>): Iterable<readonly [scopeId: string, read: () => Entry[]]> {
    for (const [scopeId, start, end] of this.directory())
      if (wanted?.has(scopeId) ?? true)
        yield [scopeId, () => entriesOf(jsonReader<Block>(this.extent, start, end)())];
  }
}

function entriesOf([labels, items]: Block): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at < items.length; at += ITEMS) {
    const begin = items[at + 1] as number;
    entries.push({
      line: items[at] as number,
      begin,
      end: begin + (items[at + 2] as number),
      value: items[at + 3] as string,
      labels: labels[items[at + 4] as number] as string,
    });
  }
  return entries;
}
