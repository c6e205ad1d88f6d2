import {
  groupValue,
  TooLargeError,
  TotalAccumulator,
  UnavailableError,
  type Logger,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { isDigest, searchableLabels, slotOf, type Label } from './label-index';
import { joinLimbs, LIMB_FIELDS, MAX_SUMMED_POINTS } from './limbs';
import { beginOf, type PointSource } from './point-source';
import type { Bucket } from './search-index';
import { anyTerm, ownQuery } from './selection';

/** Summing this many of CloudKitty's documents takes seconds. */
const MANY_FOREIGN_POINTS = 100_000;

const LIMB_SUMS = Object.fromEntries(
  [...LIMB_FIELDS.qty, ...LIMB_FIELDS.price].map((limb) => [limb, { sum: { field: `margay.${limb}` } }]),
);

/** Exact totals. The server sums our documents; CloudKitty's hold only doubles, so they are summed here. */
export class Totals {
  constructor(
    private readonly source: PointSource,
    private readonly logger: Logger,
  ) {}

  async of(query: TotalQuery): Promise<Total[]> {
    const groups = new TotalAccumulator(query.maxGroups);
    await this.addOwn(query, groups);
    await this.addForeign(query, groups);
    return groups.totals();
  }

  private async addOwn(query: TotalQuery, groups: TotalAccumulator): Promise<void> {
    const slots = query.groupby.map((key) => [key, `margay.${slotOf(key)}`] as const);
    // A composite aggregation needs a source, and the format is the same in all our documents.
    const time = query.byDay ? { dayOf: 'start' } : 'start';
    const fields = new Set([query.byPeriod ? time : 'margay.format', ...slots.map(([, field]) => field)]);
    const longLabels = new Map<string, readonly Label[]>();
    for await (const bucket of this.source.index.buckets(ownQuery(query), [...fields], LIMB_SUMS)) {
      const group = [];
      for (const [key, field] of slots) {
        const content = String(bucket.key[field] ?? '[]');
        const labels = isDigest(content)
          ? await this.lookUp(content, longLabels)
          : (JSON.parse(content) as Label[]);
        group.push(labels.find(([name]) => name === key)?.[1] ?? null);
      }
      groups.add({ group, ...(query.byPeriod && { begin: beginOf(bucket) }), ...sumOf(bucket) });
    }
  }

  private async lookUp(digest: string, known: Map<string, readonly Label[]>): Promise<readonly Label[]> {
    const cached = known.get(digest);
    if (cached) return cached;
    for await (const { type, point } of this.source.own(anyTerm('margay.terms', [digest]), 1)) {
      const labels = searchableLabels(type, point.series);
      known.set(digest, labels);
      return labels;
    }
    throw new UnavailableError('points were deleted while they were being summed: ask again');
  }

  private async addForeign(query: TotalQuery, groups: TotalAccumulator): Promise<void> {
    let documents = 0;
    for await (const page of this.source.foreign(query)) {
      for (const { period, type, point } of page) {
        const group = query.groupby.map((key) => groupValue(type, point.series, key));
        const { qty, price } = point;
        groups.add({ group, ...(query.byPeriod && { begin: period.begin }), qty, price, count: 1 });
      }
      documents += page.length;
    }
    if (documents >= MANY_FOREIGN_POINTS) {
      const advice = "set upgrade_documents = true and run 'margay db upgrade'";
      this.logger.warn({ documents }, `CloudKitty's documents are slow to sum: ${advice}`);
    }
  }
}

function sumOf(bucket: Bucket): Pick<Total, 'qty' | 'price' | 'count'> {
  if (bucket.doc_count > MAX_SUMMED_POINTS) {
    throw new TooLargeError(`a group of more than ${MAX_SUMMED_POINTS} points cannot be summed exactly`);
  }
  const limb = (field: string): number => (bucket[field] as { value: number }).value;
  return { qty: joinLimbs('qty', limb), price: joinLimbs('price', limb), count: bucket.doc_count };
}
