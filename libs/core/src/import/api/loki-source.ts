import { ConflictError, formatTime, scopeOf, type DataFrame, type Instant, type Period } from '@margay/sdk';
import type { StoredCharges } from '../../charges/stored-charges';
import { DAY } from '../../common/periods';
import {
  addSums,
  beginningIn,
  countPoints,
  PAGE_SIZE,
  type PointSource,
  type SumsByScope,
} from './point-source';
import type { V2Api } from './v2-api';

export interface LokiContext {
  readonly periodLength: number;
  readonly scopeKey: string;
  /** The scopes that CloudKitty has a cursor for. */
  readonly scopeIds: readonly string[];
  readonly types: readonly string[];
  readonly copied: StoredCharges;
}

/**
 * The v2 API before Loki. CloudKitty's driver ignores `offset`, and stops at `limit` without a word, in summaries
 * too. So every question must have a smaller answer than that. Some releases file a point under the begin of its
 * period and others under the end, so the points filed at a window's bounds are looked at one by one.
 */
export class LokiSource implements PointSource {
  readonly description = 'its v2 API, in the small windows that Loki needs';
  readonly tolerance = '1e-9';
  readonly hidesFailures = true;
  readonly widestWindow: number;
  /** What was filed at the end of the last window, where the next one begins. */
  private last?: { readonly time: Instant; readonly frames: DataFrame[] };

  constructor(
    private readonly api: V2Api,
    private readonly context: LokiContext,
  ) {
    // The driver asks Loki for at least a day at once, and gives each such question the whole limit.
    this.widestWindow = Math.max(1, Math.floor(DAY / context.periodLength));
  }

  async mayHold(window: Period): Promise<boolean> {
    return (await this.api.page({ begin: window.begin, end: window.end + 1 }, { limit: '1' })).total > 0;
  }

  async read({ begin, end }: Period): Promise<DataFrame[] | undefined> {
    const inside = await this.filed({ begin: begin + 1, end });
    if (!inside) return undefined;
    const atBegin = this.last?.time === begin ? this.last.frames : await this.filedAt(begin);
    this.last = { time: end, frames: await this.filedAt(end) };
    return [
      ...atBegin.filter(({ period }) => period.end > begin),
      ...inside,
      ...this.last.frames.filter(({ period }) => period.begin < end),
    ];
  }

  private async filedAt(time: Instant): Promise<DataFrame[]> {
    return (await this.filed({ begin: time, end: time + 1 })) ?? [];
  }

  /** All that is filed in the window. Undefined if that is too much, and longer than a period. */
  private async filed(window: Period): Promise<DataFrame[] | undefined> {
    const { periodLength, scopeKey, scopeIds, types } = this.context;
    const whole = await this.ask(window, []);
    if (!whole.isCut) return whole.frames;
    if (window.end - window.begin > periodLength) return undefined;

    const points = whole.frames.flatMap((frame) => [...frame.iterPoints()]);
    const frames: DataFrame[] = [];
    for (const scopeId of new Set([
      ...scopeIds,
      ...points.map(([, { series }]) => scopeOf(series, scopeKey)),
    ])) {
      if (scopeId === null) throw this.tooDense(window, `points that have no ${scopeKey}`);
      const own = await this.ask(window, [[scopeKey, scopeId]]);
      if (!own.isCut) frames.push(...own.frames);
      const seen = own.frames.flatMap((frame) => [...frame.entries()].map(([type]) => type));
      for (const type of own.isCut ? new Set([...types, ...seen]) : []) {
        const part = await this.ask(window, [
          [scopeKey, scopeId],
          ['type', type],
        ]);
        if (part.isCut) throw this.tooDense(window, `the '${type}' points of '${scopeId}'`);
        frames.push(...part.frames);
      }
    }
    return frames;
  }

  /** What has been copied tells how narrow the windows must be. If that lacks points, the sums differ all the same. */
  async summary(window: Period): Promise<SumsByScope> {
    const { periodLength, scopeKey, scopeIds, copied } = this.context;
    const reaching = ({ begin, end }: Period): Period => ({ begin: begin - periodLength, end });
    const periods = await copied.totalsOf('all', reaching(window), { groupby: [], byPeriod: true });
    const sums: SumsByScope = new Map();
    const add = async (part: Period): Promise<void> => {
      const near = reaching(part);
      const within = periods.filter(({ begin = 0 }) => near.begin <= begin && begin < near.end);
      const length = Math.ceil((part.end - part.begin) / periodLength);
      const isSmall = within.reduce((sum, { count }) => sum + count, 0) < PAGE_SIZE;
      const asked = { begin: Math.max(part.begin, window.begin + 1), end: part.end };
      if (isSmall && length <= this.widestWindow) await this.api.sum(asked, sums);
      else if (length > 1) {
        const middle = part.begin + Math.min(length >> 1, this.widestWindow) * periodLength;
        await add({ begin: part.begin, end: middle });
        await add({ begin: middle, end: part.end });
      } else {
        const groups = await copied.totalsOf('all', near, { groupby: [scopeKey, 'type'], byPeriod: false });
        for (const { group } of groups)
          await this.api.sum(asked, sums, `${scopeKey}:${group[0]},type:${group[1]}`);
        // The question for one of these may have met a failure of Loki.
        const present = new Set(groups.map(({ group }) => group[0]));
        for (const scopeId of scopeIds.filter((id) => !present.has(id)))
          await this.api.sum(asked, sums, `${scopeKey}:${scopeId}`);
      }
    };
    await add(window);
    const atBounds = [...(await this.filedAt(window.begin)), ...(await this.filedAt(window.end))];
    for (const frame of beginningIn(window, atBounds))
      for (const [, point] of frame.iterPoints()) addSums(sums, scopeOf(point.series, scopeKey) ?? '', point);
    return sums;
  }

  private async ask(window: Period, filters: readonly (readonly [string, string])[]) {
    const odd = filters.find(([, value]) => /[,:]/.test(value));
    if (odd) throw this.tooDense(window, `those of '${odd[1]}', since its filters take no comma or colon`);
    const query = { filters: filters.map((pair) => pair.join(':')).join(',') || undefined };
    const { total, frames } = await this.api.page(window, query);
    const isCut = total >= PAGE_SIZE;
    if (isCut || countPoints(frames) === total) return { frames, isCut };
    throw new ConflictError(
      `Loki has ${total} points from ${formatTime(window.begin)}, and CloudKitty gave ${countPoints(frames)}`,
    );
  }

  private tooDense({ begin }: Period, what: string): ConflictError {
    return new ConflictError(
      `the period of ${formatTime(begin)} has ${PAGE_SIZE} points or more, and with Loki CloudKitty's API cannot give ${what}`,
    );
  }
}
