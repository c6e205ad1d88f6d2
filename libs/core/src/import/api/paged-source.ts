import { ConflictError, formatTime, type DataFrame, type Period } from '@margay/sdk';
import {
  beginningIn,
  countPoints,
  PAGE_SIZE,
  widened,
  type PointSource,
  type SumsByScope,
} from './point-source';
import type { V2Api } from './v2-api';

/** The v2 API before a store that counts and pages: InfluxDB, Elasticsearch or OpenSearch. */
export class PagedSource implements PointSource {
  readonly description = 'its v2 API';
  readonly tolerance = '1e-9';
  readonly widestWindow = Infinity;

  constructor(
    private readonly api: V2Api,
    private readonly periodLength: number,
    private readonly margin: number,
  ) {}

  async mayHold(window: Period): Promise<boolean> {
    return (await this.api.page(widened(window, this.margin), { limit: '1' })).total > 0;
  }

  /** It pages only within one period, since no store promises the same order for each page. */
  async read(window: Period): Promise<DataFrame[] | undefined> {
    const asked = widened(window, this.margin);
    const { total, frames } = await this.api.page(asked);
    if (total > PAGE_SIZE && window.end - window.begin > this.periodLength) return undefined;
    for (let offset = PAGE_SIZE; offset < total; offset += PAGE_SIZE)
      frames.push(...(await this.api.page(asked, { offset: String(offset) })).frames);
    if (countPoints(frames) === total) return beginningIn(window, frames);
    throw new ConflictError(
      `CloudKitty counts ${total} points from ${formatTime(window.begin)}, and gave ${countPoints(frames)}`,
    );
  }

  summary(window: Period): Promise<SumsByScope> {
    return this.api.sum(window, new Map());
  }
}
