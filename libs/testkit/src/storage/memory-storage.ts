import {
  groupValue,
  rankPoints,
  toFrames,
  TotalAccumulator,
  type DeleteRequest,
  type PageQuery,
  type PointPage,
  type PointQuery,
  type RankedPoint,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';

/** The storage contract at its plainest. Real drivers are compared with it. */
export class MemoryStorage implements StorageDriver {
  readonly keepsProvenance: boolean = true;
  private readonly points = new Map<string, RankedPoint>();

  append(frames: readonly ScopedFrame[]): Promise<void> {
    for (const ranked of rankPoints(frames)) {
      const { scopeId, period, type, point, rank } = ranked;
      this.points.set(JSON.stringify([scopeId, period.begin, type, point.series.key, rank]), ranked);
    }
    return Promise.resolve();
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    const places = new Set(frames.map(({ scopeId, frame }) => JSON.stringify([scopeId, frame.period.begin])));
    this.drop(({ scopeId, period }) => places.has(JSON.stringify([scopeId, period.begin])));
    return this.append(frames);
  }

  delete({ scopeIds, begin }: DeleteRequest): Promise<void> {
    const scopes = new Set<string | null>(scopeIds);
    this.drop(({ scopeId, period }) => scopes.has(scopeId) && period.begin >= begin);
    return Promise.resolve();
  }

  async total(query: TotalQuery): Promise<readonly Total[]> {
    const sums = new TotalAccumulator(query.maxGroups);
    for (const { period, type, point } of await this.select(query)) {
      const group = query.groupby.map((key) => groupValue(type, point.series, key));
      sums.add({
        group,
        ...(query.byPeriod && { begin: period.begin }),
        qty: point.qty,
        price: point.price,
        count: 1,
      });
    }
    return sums.totals();
  }

  async retrieve(query: PageQuery): Promise<PointPage> {
    const points = await this.select(query);
    return { total: points.length, frames: toFrames(points.slice(query.offset, query.offset + query.limit)) };
  }

  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    yield* toFrames(await this.select(query));
  }

  private select({ begin, end, scopeIds, filters }: PointQuery): Promise<RankedPoint[]> {
    const scopes = scopeIds === 'all' ? undefined : new Set<string | null>(scopeIds);
    const matches = ({ scopeId, period, type, point }: RankedPoint) =>
      period.begin >= begin &&
      period.begin < end &&
      (scopes?.has(scopeId) ?? true) &&
      [...filters].every(([key, values]) =>
        values.some((value) => value === groupValue(type, point.series, key)),
      );
    return Promise.resolve(
      [...this.points.values()].filter(matches).sort((a, b) => a.period.begin - b.period.begin),
    );
  }

  private drop(unwanted: (point: RankedPoint) => boolean): void {
    for (const [identity, point] of this.points) if (unwanted(point)) this.points.delete(identity);
  }
}
