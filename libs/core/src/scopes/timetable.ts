import type { Instant, Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { Site } from '../site/site';

/** When periods begin and when they fall due. */
@Injectable()
export class Timetable {
  readonly periodLength: number;
  /** How long after its begin a period falls due. */
  readonly delay: number;

  constructor(site: Site) {
    const { period, wait_periods } = site.settings.collect;
    this.periodLength = period;
    this.delay = Math.max(wait_periods, 1) * period;
  }

  /** The latest begin of a period that is due and, if `until` is given, ends by then. */
  lastDueBegin(until: Instant = Infinity): Instant {
    return Math.min(now() - this.delay, until - this.periodLength);
  }

  /** How many periods begin from `first` to `last`, both included. */
  count(first: Instant, last: Instant): number {
    return Math.max(0, Math.floor((last - first) / this.periodLength) + 1);
  }

  periods({ begin, end }: Period): Period[] {
    const length = this.periodLength;
    return Array.from({ length: this.count(begin, end - length) }, (_, index) => ({
      begin: begin + index * length,
      end: begin + (index + 1) * length,
    }));
  }

  /** The first begin at or after `time`, among the periods of which one begins at `anchor`. */
  alignUp(time: Instant, anchor: Instant): Instant {
    return anchor + Math.ceil((time - anchor) / this.periodLength) * this.periodLength;
  }
}
