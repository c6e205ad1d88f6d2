import {
  checkGroupCount,
  DataPoint,
  fromUnits,
  isMargayError,
  labelText,
  mayBeUnpriced,
  Pacer,
  unitsOf,
  type Caller,
  type Column,
  type Decimal,
  type Instant,
  type Period,
  type RuleCoverage,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { MAX_GROUPS, Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import { grouped } from '../common/grouped';
import { compareText } from '../common/text-order';
import { Revisions } from '../plugins/revisions';
import { RatingLog } from '../rating/rating-log';
import { RatingStep, type ChainLink } from '../rating/rating-step';
import { coverageOf } from '../rating/unpriced';
import { BillingFacts, type PlanPrices } from '../site/billing-facts';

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

type Tally = { -readonly [K in Exclude<keyof UnpricedRow, 'scopes' | 'qty'>]: UnpricedRow[K] } & {
  units: bigint;
  scopes: Set<string | null>;
};

/** What the rules of one scope and period say of a type. */
interface Rules {
  readonly modules: readonly RuleCoverage[];
  readonly keys: readonly string[];
  /** Equal for equal keys. */
  readonly keysText: string;
}

/** Finds usage that was stored at zero because no rule had a price for it, and that no plan prices. */
@Injectable()
export class UnpricedUsage {
  constructor(
    private readonly rating: RatingStep,
    private readonly reports: Reports,
    private readonly log: RatingLog,
    private readonly revisions: Revisions,
    private readonly billing: BillingFacts,
  ) {}

  /** As recorded when it was rated, or else judged by the rules of its period. The rows with the most points come first. */
  async find(caller: Caller, request: UnpricedRequest, signal: AbortSignal): Promise<UnpricedRow[]> {
    const coverageFor = await this.coverageFinder(signal);
    let hasPlanPrice: PlanPrices | undefined;
    const tallies = new Map<string, Tally>();
    const pacer = new Pacer(signal);
    for await (const list of this.reports.scanColumns(caller, { ...request, signal, unpriced: true })) {
      const doubtful = list.filter(({ runs }) => runs.some(mayBeUnpriced));
      for (const columns of grouped(doubtful, ({ scopeId, type }) =>
        JSON.stringify([scopeId, type]),
      ).values()) {
        const { scopeId, type } = columns[0];
        const rulesOf = async (period: Period): Promise<Rules> => {
          const modules = await coverageFor(scopeId, period);
          const keys = request.groupby ?? [
            ...new Set(modules.flatMap((module) => module.labels?.(type) ?? [])),
          ];
          return { modules, keys, keysText: JSON.stringify(keys) };
        };
        hasPlanPrice ??= await this.billing.planPrices();
        await tallyColumns(tallies, columns, rulesOf, hasPlanPrice, pacer);
      }
    }
    return [...tallies]
      .sort(([keyA, a], [keyB, b]) => b.points - a.points || compareText(keyA, keyB))
      .map(([, { type, labels, unit, units, points, scopes, first, last }]) => ({
        type,
        labels,
        unit,
        qty: fromUnits(units),
        points,
        scopes: scopes.size,
        first,
        last,
      }));
  }

  /** Looks up each scope's history, and each revision's modules, once for a search. */
  private async coverageFinder(
    signal: AbortSignal,
  ): Promise<(scopeId: string | null, period: Period) => Promise<RuleCoverage[]>> {
    const current = await this.revisions.current();
    const historyOf = remembering((scopeId: string) => this.log.historyOf(scopeId));
    const chainAt = remembering((revision: number): Promise<ChainLink[]> =>
      this.rating.chain(revision).catch((error: unknown) => {
        // A module that ran then has been unloaded since.
        if (isMargayError(error, 'configuration')) return this.rating.chain(current);
        throw error;
      }),
    );
    return async (scopeId, period) => {
      const recorded = scopeId === null ? undefined : (await historyOf(scopeId))(period.begin);
      const context = { scopeId, revision: recorded ?? current, signal };
      return coverageOf(await chainAt(context.revision), period, context);
    };
  }
}

/** `columns` are of one scope and type. */
async function tallyColumns(
  tallies: Map<string, Tally>,
  columns: readonly Column[],
  rulesOf: (period: Period) => Promise<Rules>,
  hasPlanPrice: PlanPrices,
  pacer: Pacer,
): Promise<void> {
  const known = new Map<Instant, Rules & { seconds: number }>();
  for (const column of columns) {
    if (pacer.due) await pacer.pause();
    let last: { keysText: string; tally: Tally } | undefined;
    for (const { begin: first, seconds, count, qty, provenance } of column.runs.filter(mayBeUnpriced)) {
      const units = unitsOf(qty);
      const unjudged =
        provenance?.pricing === 'unpriced' ? undefined : new DataPoint({ series: column.series, qty });
      for (let begin = first; begin < first + count * seconds; begin += seconds) {
        if (hasPlanPrice(column.scopeId, column.type, column.series, begin)) continue;
        let rules = known.get(begin);
        if (rules?.seconds !== seconds)
          known.set(begin, (rules = { ...(await rulesOf({ begin, end: begin + seconds })), seconds }));
        if (unjudged && rules.modules.some((module) => module.covers(unjudged, column.type))) continue;
        if (last?.keysText !== rules.keysText)
          last = { keysText: rules.keysText, tally: tallyOf(tallies, column, rules.keys) };
        const { tally } = last;
        tally.units += units;
        tally.points += 1;
        tally.first = Math.min(tally.first, begin);
        tally.last = Math.max(tally.last, begin);
      }
    }
  }
}

function tallyOf(
  tallies: Map<string, Tally>,
  { scopeId, type, series }: Column,
  keys: readonly string[],
): Tally {
  const { unit } = series;
  const pairs = keys.map((key) => [key, labelText(series.desc[key])] as const);
  const key = JSON.stringify([type, pairs, unit]);
  let tally = tallies.get(key);
  if (!tally) {
    const labels = Object.fromEntries(pairs);
    tally = { type, labels, unit, units: 0n, points: 0, scopes: new Set(), first: Infinity, last: -Infinity };
    checkGroupCount(tallies.set(key, tally).size, MAX_GROUPS);
  }
  tally.scopes.add(scopeId);
  return tally;
}

function remembering<K, V extends object>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => known.get(key) ?? (known.set(key, compute(key)).get(key) as V);
}
