import type { Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { grouped } from '../../common/grouped';
import { PeriodHistory } from '../../scopes/period-history';
import type { Timeline } from '../../scopes/timeline';

export interface Stretch extends Period {
  readonly scopes: readonly string[];
  /** Of each period, in seconds. Null where only the points themselves know it. */
  readonly length: number | null;
}

@Injectable()
export class PeriodLengths {
  constructor(
    private readonly history: PeriodHistory,
    private readonly changes: ChangeLog,
  ) {}

  /** Divides the scopes by the one length that their periods have in the window. */
  async partition({ begin, end }: Period, scopeIds: readonly string[]): Promise<Stretch[]> {
    const timelines = await this.history.timelines(scopeIds);
    // Pushed points may have periods of any length.
    const written = await this.changes.periodLengths({ begin, end }, scopeIds);
    const ratedLength = (timeline: Timeline) => {
      const [first, ...others] = timeline.spansIn({ begin, end });
      return first && !first.inferred && others.every(({ length }) => length === first.length)
        ? first.length
        : null;
    };
    const rated = new Map<Timeline, number | null>();
    const lengthOf = (scope: string) => {
      const timeline = timelines.get(scope);
      if (!timeline) return null;
      if (!rated.has(timeline)) rated.set(timeline, ratedLength(timeline));
      const length = rated.get(timeline)!;
      return written.get(scope)?.some((other) => other !== length) ? null : length;
    };
    return [...grouped(scopeIds, lengthOf)].map(([length, scopes]) => ({ begin, end, length, scopes }));
  }
}
