import type { UsageRow } from '../layouts/row-reader';
import { putAside, type Extent } from './scratch';

/** Ids are compared one bucket at a time, so that only a small part of them is ever in memory. */
export const ID_BUCKETS = 256;

export type IdEntry = [id: string, line: number, begin: number, running: 0 | 1];

/** The ids of some rows of a file. */
export class RowIds {
  private constructor(
    private readonly extent: Extent,
    private readonly bounds: Uint32Array,
  ) {}

  static entryOf({ id, line, span }: UsageRow): IdEntry {
    return [id, line, span.begin, span.running ? 1 : 0];
  }

  static of(entries: readonly IdEntry[]): RowIds {
    const buckets = Array.from({ length: ID_BUCKETS }, (): IdEntry[] => []);
    for (const entry of entries) buckets[bucketOf(entry[0])]?.push(entry);
    const parts = buckets.map((bucket) => Buffer.from(bucket.length > 0 ? JSON.stringify(bucket) : ''));
    const bounds = new Uint32Array(ID_BUCKETS + 1);
    parts.forEach((part, index) => (bounds[index + 1] = (bounds[index] as number) + part.length));
    return new RowIds(putAside(Buffer.concat(parts)), bounds);
  }

  /** In the order of the file. */
  bucket(index: number): IdEntry[] {
    const [start = 0, end = 0] = this.bounds.subarray(index, index + 2);
    return end > start ? (JSON.parse(this.extent.read(start, end)) as IdEntry[]) : [];
  }
}

function bucketOf(id: string): number {
  let hash = 0;
  for (let index = 0; index < id.length; index++) hash = (Math.imul(hash, 31) + id.charCodeAt(index)) | 0;
  return (Math.imul(hash, 0x9e3779b1) >>> 16) % ID_BUCKETS;
}
