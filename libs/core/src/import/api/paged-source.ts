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
    return (await this.count(widened(window, this.margin))) > 0;
  }

  /** It pages only within one period, since no store promises the same order for each page. */
  async read(window: Period): Promise<DataFrame[] | undefined> {
    let asked = widened(window, this.margin);
    let total = await this.count(asked);
    if (total > PAGE_SIZE) {
      if (window.end - window.begin > this.periodLength) return undefined;
      // The margin doubles what is read. It is needless if no period lies across the window's end.
      const within = await this.count(window);
      if (within + (await this.count({ begin: window.end, end: asked.end })) === total)
        [asked, total] = [window, within];
    }
    const frames: DataFrame[] = [];
    for (let offset = 0; offset < total; offset += PAGE_SIZE)
      frames.push(...(await this.api.page(asked, { offset: String(offset) })).frames);
    if (countPoints(frames) === total) return beginningIn(window, frames);
    throw new ConflictError(
      `CloudKitty counts ${total} points from ${formatTime(window.begin)}, and gave ${countPoints(frames)}`,
    );
  }

  summary(window: Period): Promise<SumsByScope> {
    return this.api.sum(window, new Map());
  }

  private async count(window: Period): Promise<number> {
    return (await this.api.page(window, { limit: '1' })).total;
  }
}
