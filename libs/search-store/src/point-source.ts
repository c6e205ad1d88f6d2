import {
  MargayError,
  messageOf,
  type Instant,
  type Period,
  type PlacedPoint,
  type PointQuery,
} from '@margay/sdk';
import { Decoder, type StoredPoint } from './document';
import { PAGE_SIZE, type Bucket, type Location, type SearchIndex } from './search-index';
import { foreignQuery, matcher, ownQuery } from './selection';

/** A point as it was found. */
export interface FoundPoint extends PlacedPoint {
  /** Fixes its place within its period. */
  readonly id: string;
}

/** A point that CloudKitty wrote: its document lacks our fields. */
export interface ForeignPoint extends FoundPoint {
  readonly hit: Location & { readonly _source: Record<string, unknown> };
}

interface OwnHit {
  readonly _source: { readonly margay: { readonly id: string; readonly point: StoredPoint } };
}

const IN_ORDER = [{ start: { unmapped_type: 'date' } }, { 'margay.id': { unmapped_type: 'keyword' } }];

/** The period of a bucket that has `start` among its sources. */
export function beginOf(bucket: Bucket): Instant {
  return Math.floor(Number(bucket.key.start) / 1000);
}

/** Reads the two kinds of document as points. */
export class PointSource {
  constructor(
    readonly index: SearchIndex,
    private readonly scopeKey: string,
  ) {}

  /** Our points that match a query of the server's, by period and id, in pages of `size`. */
  async *own(query: object, size = PAGE_SIZE): AsyncGenerator<FoundPoint> {
    const decoder = new Decoder(this.scopeKey);
    const search = { query, size, sort: IN_ORDER, _source: ['margay.id', 'margay.point'] };
    for await (const hits of this.index.scroll<OwnHit>(search)) {
      for (const { _source } of hits) yield { ...decoder.own(_source.margay.point), id: _source.margay.id };
    }
  }

  /** CloudKitty's points, page by page and in no order. */
  async *foreign(query: PointQuery): AsyncGenerator<ForeignPoint[]> {
    const matches = matcher(query);
    const search = { query: foreignQuery(query, this.scopeKey) };
    for await (const hits of this.index.scroll<ForeignPoint['hit']>(search, true)) {
      const decoder = new Decoder(this.scopeKey);
      yield hits.map((hit) => this.readForeign(hit, decoder)).filter(matches);
    }
  }

  /** How many points each period has, oldest first. */
  async countByPeriod(query: PointQuery): Promise<[begin: Instant, count: number][]> {
    const counts = new Map<Instant, number>();
    const add = (begin: Instant, count: number): void =>
      void counts.set(begin, (counts.get(begin) ?? 0) + count);
    for await (const bucket of this.index.buckets(ownQuery(query), ['start']))
      add(beginOf(bucket), bucket.doc_count);
    for await (const page of this.foreign(query)) for (const { period } of page) add(period.begin, 1);
    return [...counts].sort(([a], [b]) => a - b);
  }

  /** Cuts the query's time into windows of whole periods, each with about a page of points. */
  async *windows(query: PointQuery): AsyncGenerator<Period> {
    const either = { bool: { should: [ownQuery(query), foreignQuery(query, this.scopeKey)] } };
    let { begin } = query;
    let count = 0;
    for await (const bucket of this.index.buckets(either, ['start'])) {
      if (count >= PAGE_SIZE) {
        const end = beginOf(bucket);
        yield { begin, end };
        begin = end;
        count = 0;
      }
      count += bucket.doc_count;
    }
    if (count > 0) yield { begin, end: query.end };
  }

  private readForeign(hit: ForeignPoint['hit'], decoder: Decoder): ForeignPoint {
    const id = `${hit._index}/${hit._id}`;
    try {
      return { ...decoder.foreign(hit._source), id, hit };
    } catch (cause) {
      const where = `document ${id} on ${this.index.connection.server}`;
      throw new MargayError('configuration', `${where} is not a rated point: ${messageOf(cause)}`, { cause });
    }
  }
}
