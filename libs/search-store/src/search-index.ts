import { ConfigurationError, parseJson, UnavailableError, type JsonNumber } from '@margay/sdk';
import {
  describeFault,
  RefusedError,
  type Connection,
  type SearchRequest,
  type ServerFault,
} from './connection';
import type { SearchOptions } from './options';

/** How many documents or buckets one reply holds. */
export const PAGE_SIZE = 5000;
const SHORTEST_SCROLL_SECONDS = 30;

type Count = number | JsonNumber;

/** Where a document is, and which version of it was seen. */
export interface Location {
  readonly _index: string;
  readonly _id: string;
  readonly _seq_no: Count;
  readonly _primary_term: Count;
}

/** A field whose values make the buckets, or a date whose days in UTC do. */
export type BucketKey = string | { readonly dayOf: string };

export interface Bucket {
  readonly key: Readonly<Record<string, string | number | null>>;
  readonly doc_count: number;
  readonly [aggregation: string]: unknown;
}

interface Reply {
  readonly timed_out?: boolean;
  readonly _shards: { readonly failed: Count; readonly failures?: readonly { reason: ServerFault }[] };
}

interface HitsReply<Hit> extends Reply {
  readonly _scroll_id: string;
  readonly hits: { readonly total: { readonly value: Count }; readonly hits: readonly (Hit & Location)[] };
}

interface BucketsReply extends Reply {
  readonly aggregations?: { readonly groups: { readonly buckets: Bucket[]; readonly after_key?: object } };
}

/** Searches of the configured index, alias or data stream. A partial answer is always an error. */
export class SearchIndex {
  readonly name: string;
  readonly path: string;
  private readonly keepAlive: string;
  private askPrimary: boolean;

  constructor(
    readonly connection: Connection,
    options: SearchOptions,
  ) {
    this.askPrimary = connection.product.replicasLag === true;
    this.name = options.index_name;
    this.path = `/${encodeURIComponent(this.name)}`;
    this.keepAlive = `${Math.max(options.scroll_duration, SHORTEST_SCROLL_SECONDS)}s`;
  }

  /** Makes all that was written visible to searches. */
  async refresh(): Promise<void> {
    await this.complete({ method: 'POST', path: `${this.path}/_refresh` });
  }

  /** Every hit, page by page, from one snapshot. With `exact`, numbers come as `JsonNumber`s. */
  async *scroll<Hit>(search: object, exact = false): AsyncGenerator<readonly (Hit & Location)[]> {
    const parse = exact ? parseJson : undefined;
    const body = { size: PAGE_SIZE, sort: ['_doc'], seq_no_primary_term: true, ...search };
    let reply = await this.complete<HitsReply<Hit>>(this.search(body, { scroll: this.keepAlive }), parse);
    try {
      let left = Number(reply.hits.total.value);
      while (left > 0) {
        const { hits } = reply.hits;
        if (hits.length === 0) throw new UnavailableError(`${this.connection.server} lost part of a result`);
        yield hits;
        left -= hits.length;
        if (left > 0) reply = await this.complete<HitsReply<Hit>>(this.nextPage(reply._scroll_id), parse);
      }
    } finally {
      await this.release(reply._scroll_id);
    }
  }

  /** Every bucket of a composite aggregation, in the order of its sources. */
  async *buckets(query: object, keys: readonly BucketKey[], aggs: object = {}): AsyncGenerator<Bucket> {
    const sources = keys.map((key) =>
      typeof key === 'string'
        ? { [key]: { terms: { field: key, missing_bucket: true } } }
        : { [key.dayOf]: { date_histogram: { field: key.dayOf, fixed_interval: '1d' } } },
    );
    let after: object | undefined;
    do {
      const groups = { composite: { size: PAGE_SIZE, sources, after }, aggs };
      const search = this.search({ size: 0, track_total_hits: false, query, aggs: { groups } });
      const { buckets = [], after_key } =
        (await this.complete<BucketsReply>(search)).aggregations?.groups ?? {};
      yield* buckets;
      after = buckets.length < PAGE_SIZE ? undefined : after_key;
    } while (after);
  }

  /** Like the connection's, but a missing index gets advice. */
  async request<T>(request: SearchRequest, parse?: (text: string) => unknown): Promise<T> {
    try {
      return await this.connection.request<T>(request, parse);
    } catch (cause) {
      const { preference, ...query } = request.query ?? {};
      // Releases that do not know the preference have no segment replication either.
      if (preference && cause instanceof RefusedError && /no Preference for/i.test(cause.message)) {
        this.askPrimary = false;
        return this.request({ ...request, query }, parse);
      }
      if (!(cause instanceof RefusedError) || cause.type !== 'index_not_found_exception') throw cause;
      const fault = `${this.connection.server} has no index '${this.name}': run 'margay db upgrade'`;
      throw new ConfigurationError(fault, { cause });
    }
  }

  private search(body: object, query: SearchRequest['query'] = {}): SearchRequest {
    const path = `${this.path}/_search`;
    if (this.askPrimary) query = { ...query, preference: '_primary' };
    return { method: 'POST', path, query: { ...query, allow_partial_search_results: false }, body };
  }

  /** Never repeated: if the lost attempt moved the cursor, a page would be skipped. */
  private nextPage(id: string): SearchRequest {
    return {
      method: 'POST',
      path: '/_search/scroll',
      body: { scroll: this.keepAlive, scroll_id: id },
      once: true,
    };
  }

  private async release(id: string): Promise<void> {
    const request = {
      method: 'DELETE',
      path: '/_search/scroll',
      body: { scroll_id: id },
      once: true,
    } as const;
    // If this fails, the server drops the scroll by itself when it expires.
    await this.connection.request(request).catch(() => undefined);
  }

  private async complete<T extends Reply>(
    request: SearchRequest,
    parse?: (text: string) => unknown,
  ): Promise<T> {
    const reply = await this.request<T>(request, parse);
    if (reply.timed_out || Number(reply._shards.failed) > 0) {
      const fault = reply._shards.failures?.[0]?.reason;
      const reason = fault ? describeFault(fault) : 'a shard did not answer in time';
      throw new UnavailableError(
        `${this.connection.server} answered ${request.path} only in part: ${reason}`,
      );
    }
    return reply;
  }
}
