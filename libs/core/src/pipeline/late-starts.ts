import { formatTime, monthOf, type Doubt, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../charges/stored-charges';
import { NoticeWriter } from '../notices/notice-writer';
import { RatingLog } from '../rating/rating-log';

const ORIGIN = 'margay discovery';

/** Finds scopes that started on the first of a month, before usage of an earlier month arrived for them. */
@Injectable()
export class LateStarts {
  constructor(
    private readonly ratingLog: RatingLog,
    private readonly stored: StoredCharges,
    private readonly notices: NoticeWriter,
  ) {}

  /** `due` says for each scope where it would start if it were new. */
  async review(due: ReadonlyMap<string, Instant>): Promise<void> {
    const doubts: Doubt[] = [];
    for (const [scopeId, end] of await this.ratingLog.collectedSince([...due.keys()])) {
      const window: Period = { begin: due.get(scopeId)!, end };
      if (window.begin >= end || monthOf(end).begin !== end) continue;
      // CloudKitty may have billed that time, or a task.
      if (await this.stored.holdsCollected(window, [scopeId])) continue;
      doubts.push({
        code: 'usage-before-scope',
        subject: String(window.begin),
        message: 'Usage has arrived for the time before these scopes started, and is not billed.',
        advice: `Bill it with 'margay reprocess SCOPE --keep-pushed --from ${formatTime(window.begin)}' up to the scope's start, or accept this.`,
        scopeIds: [scopeId],
        window,
      });
    }
    await this.notices.restate(ORIGIN, doubts);
  }
}
