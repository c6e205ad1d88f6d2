import { toFrames, type PageQuery, type PointPage, type PointQuery, type ScopedFrame } from '@margay/sdk';
import type { FoundPoint, PointSource } from './point-source';
import { PAGE_SIZE } from './search-index';
import { ownQuery } from './selection';

/** Reads points back, by page or as a stream. */
export class Reader {
  constructor(private readonly source: PointSource) {}

  /** Counts by period lead to the periods that the page touches, and only those are read. */
  async page(query: PageQuery): Promise<PointPage> {
    const { offset, limit } = query;
    const counts = await this.source.countByPeriod(query);
    let total = 0;
    let first: { begin: number; skip: number } | undefined;
    let end = query.end;
    for (const [begin, count] of counts) {
      if (total + count > offset) first ??= { begin, skip: offset - total };
      if (total < offset + limit) end = begin + 1;
      total += count;
    }
    if (!first || limit === 0) return { total, frames: [] };
    const points = await this.slice({ ...query, begin: first.begin, end }, first.skip, limit);
    return { total, frames: toFrames(points) };
  }

  /** Each window is read to its end before it is handed on, so a slow consumer cannot outlast a scroll. */
  async *scan(query: PointQuery): AsyncGenerator<ScopedFrame> {
    for await (const window of this.source.windows(query)) {
      yield* toFrames(await this.slice({ ...query, ...window }, 0, Infinity));
    }
  }

  private async slice(query: PointQuery, skip: number, limit: number): Promise<FoundPoint[]> {
    const needed = skip + limit;
    const points: FoundPoint[] = [];
    for await (const found of this.source.own(ownQuery(query), Math.min(needed, PAGE_SIZE))) {
      if (points.push(found) === needed) break;
    }
    for await (const page of this.source.foreign(query)) points.push(...page);
    return points.sort(inOrder).slice(skip, needed);
  }
}

function inOrder(a: FoundPoint, b: FoundPoint): number {
  return a.period.begin - b.period.begin || (a.id < b.id ? -1 : Number(a.id > b.id));
}
