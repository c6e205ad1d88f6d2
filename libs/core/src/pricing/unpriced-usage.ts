import {
  checkGroupCount,
  isMargayError,
  labelText,
  ZERO,
  type Caller,
  type DataPoint,
  type Decimal,
  type Instant,
  type RuleCoverage,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { MAX_GROUPS, Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import { Revisions } from '../plugins/revisions';
import { RatingLog } from '../rating/rating-log';
import { RatingStep, type ChainLink } from '../rating/rating-step';
import { coverageOf } from '../rating/unpriced';
import { inBatches } from './batches';

export interface UnpricedRequest extends Selection {
  /** Default: the labels that the rules of each type look at. */
  readonly groupby?: readonly string[];
}

export interface UnpricedRow {
  readonly type: string;
  /** Null where the points lack the label. */
  readonly labels: Readonly<Record<string, string | null>>;
  readonly unit: string;
  readonly qty: Decimal;
  readonly points: number;
  readonly scopes: number;
  /** The begins of the first and the last period. */
  readonly first: Instant;
  readonly last: Instant;
}

type Tally = { -readonly [K in Exclude<keyof UnpricedRow, 'scopes'>]: UnpricedRow[K] } & {
  scopes: Set<string | null>;
};

/** Finds usage that was stored at zero because no rule had a price for it. */
@Injectable()
export class UnpricedUsage {
  constructor(
    private readonly rating: RatingStep,
    private readonly reports: Reports,
    private readonly log: RatingLog,
    private readonly revisions: Revisions,
  ) {}

  /** Judged by the rules that rated each period. The rows with the most points come first. */
  async find(caller: Caller, request: UnpricedRequest, signal: AbortSignal): Promise<UnpricedRow[]> {
    const coverageFor = await this.coverageFinder(signal);
    const tallies = new Map<string, Tally>();
    for await (const batch of inBatches(this.reports.scan(caller, request), signal)) {
      for (const scoped of batch) {
        let coverage: RuleCoverage[] | undefined;
        for (const [type, points] of scoped.frame.entries()) {
          const free = points.filter(({ qty, price }) => price.isZero() && !qty.isZero());
          if (free.length === 0) continue;
          const modules = (coverage ??= await coverageFor(scoped));
          const keys = request.groupby ?? [
            ...new Set(modules.flatMap((module) => module.labels?.(type) ?? [])),
          ];
          for (const point of free) {
            if (!modules.some((module) => module.covers(point, type)))
              count(tallies, scoped, type, point, keys);
          }
        }
      }
      checkGroupCount(tallies.size, MAX_GROUPS);
    }
    return [...tallies]
      .sort(([keyA, a], [keyB, b]) => b.points - a.points || (keyA < keyB ? -1 : 1))
      .map(([, tally]) => ({ ...tally, scopes: tally.scopes.size }));
  }

  /** Looks up each scope's history, and each revision's modules, once for a search. */
  private async coverageFinder(
    signal: AbortSignal,
  ): Promise<(scoped: ScopedFrame) => Promise<RuleCoverage[]>> {
    const current = await this.revisions.current();
    const historyOf = remembering((scopeId: string) => this.log.historyOf(scopeId));
    const chainAt = remembering((revision: number): Promise<ChainLink[]> =>
      this.rating.chain(revision).catch((error: unknown) => {
        // A module that ran then has been unloaded since.
        if (isMargayError(error, 'configuration')) return this.rating.chain(current);
        throw error;
      }),
    );
    return async ({ scopeId, frame: { period } }) => {
      const recorded = scopeId === null ? undefined : (await historyOf(scopeId))(period.begin);
      const context = { scopeId, revision: recorded ?? current, signal };
      return coverageOf(await chainAt(context.revision), period, context);
    };
  }
}

function count(
  tallies: Map<string, Tally>,
  { scopeId, frame: { period } }: ScopedFrame,
  type: string,
  { series, unit, qty }: DataPoint,
  keys: readonly string[],
): void {
  const pairs = keys.map((key) => [key, labelText(series.desc[key])] as const);
  const key = JSON.stringify([type, pairs, unit]);
  let tally = tallies.get(key);
  if (!tally) {
    const labels = Object.fromEntries(pairs);
    tally = { type, labels, unit, qty: ZERO, points: 0, scopes: new Set(), first: period.begin, last: 0 };
    tallies.set(key, tally);
  }
  tally.qty = tally.qty.plus(qty);
  tally.points += 1;
  tally.scopes.add(scopeId);
  tally.last = period.begin;
}

function remembering<K, V extends object>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as V);
}
