import type { Instant, Period } from '@margay/sdk';
import { addMonths, monthBounds, monthHolding, type Month } from '../../common/months';

/** The bounds of the billing months. A month keeps those that it had when its first account closed. */
export class Calendar {
  constructor(
    readonly timeZone: string,
    private readonly frozen: ReadonlyMap<Month, Period>,
    /** The months that are closed for some account, in order. */
    readonly closed: readonly Month[] = [...frozen.keys()].sort(),
  ) {}

  /** As if no account had closed the month, though with the same bounds. */
  reopened(month: Month): Calendar {
    return new Calendar(
      this.timeZone,
      this.frozen,
      this.closed.filter((closed) => closed !== month),
    );
  }

  /** An open month adjoins its closed neighbours, so a change of zone neither repeats nor skips a period. */
  boundsOf(month: Month): Period {
    const own = this.frozen.get(month);
    if (own) return own;
    const { begin, end } = monthBounds(this.timeZone, month);
    return {
      begin: this.frozen.get(addMonths(month, -1))?.end ?? begin,
      end: this.frozen.get(addMonths(month, 1))?.begin ?? end,
    };
  }

  monthAt(instant: Instant): Month {
    return monthHolding(instant, (month) => this.boundsOf(month));
  }
}
