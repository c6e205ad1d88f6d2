import type { Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { hullOf, joined } from '../../common/periods';
import { RatingLog } from '../../rating/rating-log';
import { PeriodHistory } from '../../scopes/period-history';
import type { ScopeRow } from '../../scopes/rows';
import type { Stretch } from './tiles';

/** Finds the rated periods that can be collected again: Margay's own, under the present scope key. */
@Injectable()
export class Stretches {
  constructor(
    private readonly history: PeriodHistory,
    private readonly ratingLog: RatingLog,
  ) {}

  /** Those that overlap one of the scope's windows. */
  async overlapping(
    scopes: readonly ScopeRow[],
    windowsOf: (scopeId: string) => readonly Period[],
  ): Promise<Stretch[]> {
    if (scopes.length === 0) return [];
    const scopeIds = scopes.map(({ scopeId }) => scopeId);
    const firstBegins = await this.ratingLog.collectedSince(scopeIds);
    const rated = hullOf(
      scopes.map(({ scopeId, nextBegin }) => ({
        begin: firstBegins.get(scopeId) ?? nextBegin,
        end: nextBegin,
      })),
    );
    const eras = await this.history.eras(scopeIds, rated);
    return scopes.flatMap(({ scopeId, pointsPerPeriod }) =>
      (eras.get(scopeId) ?? []).flatMap(({ begin: anchor, end: last, length, collectable }) => {
        if (!collectable) return [];
        const aligned = (time: number, round: (periods: number) => number) =>
          anchor + round((time - anchor) / length) * length;
        const first = Math.max(anchor, aligned(firstBegins.get(scopeId) ?? last, Math.ceil));
        const parts = windowsOf(scopeId).map(({ begin, end }) => ({
          begin: Math.max(first, aligned(begin, Math.floor)),
          end: Math.min(last, aligned(end, Math.ceil)),
        }));
        const whole = joined(parts.filter(({ begin, end }) => begin < end));
        return whole.map((part) => ({ ...part, scopeId, length, pointsPerPeriod }));
      }),
    );
  }
}
