import type { Instant, PointQuery } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { RatingLog } from '../rating/rating-log';
import { PeriodHistory } from '../scopes/period-history';
import type { Timeline } from '../scopes/timeline';
import { Timetable } from '../scopes/timetable';

/** Without a scope, it speaks of all that were asked about. */
export type EndOf = (begin: Instant, scopeId?: string | null) => Instant;

/** A store's totals know a period by its begin. This gives the end that it really had. */
@Injectable()
export class PeriodEnds {
  constructor(
    private readonly history: PeriodHistory,
    private readonly ratingLog: RatingLog,
    private readonly timetable: Timetable,
  ) {}

  /** Where several scopes' periods begin together and differ in length, the longest counts. */
  async of(scopeIds: PointQuery['scopeIds']): Promise<EndOf> {
    const lengths = await this.history.lengths();
    if (lengths.length < 2) return (begin) => begin + (lengths[0] ?? this.timetable.periodLength);
    const timelines = await this.history.timelines(scopeIds);
    const starts = await this.ratingLog.collectedSince([...timelines.keys()]);
    const alike = new Map<string, { timeline: Timeline; since: Instant }>();
    for (const [scopeId, timeline] of timelines) {
      const since = starts.get(scopeId) ?? timeline.cursor;
      alike.set(JSON.stringify([since, timeline.eras]), { timeline, since });
    }
    const ends = new Map<Instant, Instant>();
    const sharedEnd = (begin: Instant): Instant => {
      const rated = [...alike.values()].filter(
        ({ timeline }) => begin < timeline.cursor && timeline.alignUp(begin) === begin,
      );
      // A timeline reaches back beyond its scope's first period, which counts only for imported ones.
      const collected = rated.filter(({ since }) => since <= begin);
      const own = (collected.length > 0 ? collected : rated).map(
        ({ timeline }) => timeline.periodAt(begin).end,
      );
      return own.length > 0 ? own.reduce((a, b) => Math.max(a, b)) : begin + this.timetable.periodLength;
    };
    return (begin, scopeId) => {
      const own = typeof scopeId === 'string' ? timelines.get(scopeId)?.periodAt(begin) : undefined;
      if (own?.begin === begin) return own.end;
      if (!ends.has(begin)) ends.set(begin, sharedEnd(begin));
      return ends.get(begin)!;
    };
  }
}
