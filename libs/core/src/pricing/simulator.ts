import {
  checkGroupCount,
  ZERO,
  type Caller,
  type Decimal,
  type Instant,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Provenances } from '../charges/provenance/provenances';
import { MAX_GROUPS, Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import { grouped } from '../common/grouped';
import { Revisions } from '../plugins/revisions';
import { RechargeStep } from '../rating/recharge-step';
import { inBatches } from './batches';
import { inactiveWarning, RateCards, type CardRequest } from './rate-cards';

/** The card takes over at the begin of the window, unless `from` says otherwise. */
export interface SimulationRequest extends CardRequest, Period {
  readonly scopeIds?: Selection['scopeIds'];
}

export interface SimulationProgress {
  readonly points: number;
  readonly total: number;
  /** The begin of the period reached. */
  readonly at: Instant;
}

export interface Comparison {
  readonly old: Decimal;
  readonly new: Decimal;
  readonly difference: Decimal;
}

export interface Mover extends Comparison {
  readonly scopeId: string | null;
  readonly type: string;
}

export interface Simulation extends Comparison, Period {
  readonly from: Instant;
  readonly points: number;
  readonly warnings: readonly string[];
  /** One for each scope and type, the largest difference first. */
  readonly movers: readonly Mover[];
}

export type SimulationEvent = { readonly progress: SimulationProgress } | { readonly result: Simulation };

/** Re-rates stored usage under a draft card, and stores nothing. */
@Injectable()
export class Simulator {
  constructor(
    private readonly cards: RateCards,
    private readonly recharging: RechargeStep,
    private readonly provenances: Provenances,
    private readonly reports: Reports,
    private readonly revisions: Revisions,
  ) {}

  /** Gives its progress after each batch, and last the result. */
  async *run(
    caller: Caller,
    request: SimulationRequest,
    signal: AbortSignal,
  ): AsyncGenerator<SimulationEvent> {
    const { begin, end, scopeIds, from = begin } = request;
    const revision = await this.revisions.current();
    const { chain, warnings } = await this.cards.draftChain({ ...request, from }, revision);
    const fateOf = await this.cards.reach(from);
    const selection = { begin, end, scopeIds };
    const total = (await this.reports.totals(caller, selection))[0]?.count ?? 0;
    yield { progress: { points: 0, total, at: begin } };

    const table = new ComparisonTable();
    const inactive = new Set<string>();
    let points = 0;
    for await (const batch of inBatches(this.reports.scan(caller, selection), signal)) {
      const fates = grouped(batch, ({ scopeId, frame }) => fateOf(scopeId, frame.period.begin));
      const reached = await this.provenances.recall(fates.get('reached') ?? []);
      table.add('old', batch);
      table.add('new', await this.recharging.stored(reached, { revision, chain, signal }));
      table.add('new', [...(fates.get('inactive') ?? []), ...(fates.get('beyond') ?? [])]);
      for (const { scopeId } of fates.get('inactive') ?? []) inactive.add(scopeId!);
      points += batch.reduce((sum, { frame }) => sum + frame.size, 0);
      const at = batch.at(-1)?.frame.period.begin ?? begin;
      yield { progress: { points, total: Math.max(total, points), at } };
    }
    const all = inactive.size === 0 ? warnings : [...warnings, inactiveWarning([...inactive])];
    yield { result: { begin, end, from, points, warnings: all, ...table.close() } };
  }
}

class ComparisonTable {
  private readonly rows = new Map<
    string,
    { scopeId: string | null; type: string; old: Decimal; new: Decimal }
  >();

  add(side: 'old' | 'new', frames: readonly ScopedFrame[]): void {
    for (const { scopeId, frame } of frames) {
      for (const [type, points] of frame.entries()) {
        const key = JSON.stringify([scopeId, type]);
        let row = this.rows.get(key);
        if (!row) this.rows.set(key, (row = { scopeId, type, old: ZERO, new: ZERO }));
        row[side] = points.reduce((sum, { price }) => sum.plus(price), row[side]);
      }
    }
    checkGroupCount(this.rows.size, MAX_GROUPS);
  }

  close(): Comparison & Pick<Simulation, 'movers'> {
    const movers = [...this.rows]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, row]) => ({ ...row, difference: row.new.minus(row.old) }))
      .sort((a, b) => b.difference.abs().comparedTo(a.difference.abs()));
    const sum = (column: keyof Comparison) => movers.reduce((total, row) => total.plus(row[column]), ZERO);
    return { old: sum('old'), new: sum('new'), difference: sum('difference'), movers };
  }
}
