import {
  checkGroupCount,
  clipColumn,
  fromColumns,
  fromUnits,
  Pacer,
  sizeOfColumns,
  toColumns,
  unitsOf,
  ZERO,
  type Caller,
  type Column,
  type Decimal,
  type Instant,
  type Period,
} from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Provenances } from '../charges/provenance/provenances';
import { MAX_GROUPS, Reports } from '../charges/reports';
import type { Selection } from '../charges/selection';
import { compareText } from '../common/text-order';
import { Revisions } from '../plugins/revisions';
import { ChargeStep, type ChargeOptions } from '../rating/charge-step';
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
    private readonly charging: ChargeStep,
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
    const reachOf = await this.cards.reach(from);
    const selection = { begin, end, scopeIds, signal };
    const total = (await this.reports.totals(caller, selection))[0]?.count ?? 0;
    yield { progress: { points: 0, total, at: begin } };

    const table = new ComparisonTable();
    const inactive = new Set<string>();
    const options: ChargeOptions = { purpose: 'simulation', revision, chain, signal };
    const pacer = new Pacer(signal);
    let [points, at] = [0, begin];
    for await (const columns of this.reports.scanColumns(caller, selection)) {
      const reached: Column[] = [];
      await pacer.map(columns, (column) => {
        table.add(column, 'old', 1n);
        const last = column.runs.at(-1)!;
        at = Math.max(at, last.begin + (last.count - 1) * last.seconds);
        const reach = reachOf(column.scopeId);
        const inside = reach && clipColumn(column, reach);
        if (inside && reach.active) reached.push(inside);
        else if (inside) inactive.add(column.scopeId!);
      });
      await this.addDifferences(table, reached, options);
      points += sizeOfColumns(columns);
      yield { progress: { points, total: Math.max(total, points), at } };
    }
    const all = inactive.size === 0 ? warnings : [...warnings, inactiveWarning([...inactive])];
    yield { result: { begin, end, from, points, warnings: all, ...table.close() } };
  }

  /** `stored` holds whole periods of its scopes. */
  private async addDifferences(
    table: ComparisonTable,
    stored: readonly Column[],
    options: ChargeOptions,
  ): Promise<void> {
    const rater = await this.charging.columnRater(options);
    const pacer = new Pacer(options.signal);
    const mixed = new Set(
      stored.filter((column) => !this.provenances.isAsCollected(column)).map(({ scopeId }) => scopeId),
    );
    const byPoint: Column[] = [];
    await pacer.map(stored, (column) => {
      const rated = rater && !mixed.has(column.scopeId) ? rater.rate(column) : undefined;
      if (rated === column) return;
      table.add(column, 'difference', -1n);
      if (rated) table.add(rated, 'difference', 1n);
      else byPoint.push(column);
    });
    for await (const batch of inBatches(fromColumns(byPoint), options.signal)) {
      const rated = await this.recharging.stored(await this.provenances.recall(batch), options);
      await pacer.map(toColumns(rated), (column) => table.add(column, 'difference', 1n));
    }
  }
}

class ComparisonTable {
  private readonly rows = new Map<
    string,
    Pick<Mover, 'scopeId' | 'type'> & { old: bigint; difference: bigint }
  >();

  add({ scopeId, type, runs }: Column, side: 'old' | 'difference', sign: 1n | -1n): void {
    const key = JSON.stringify([scopeId, type]);
    let row = this.rows.get(key);
    if (!row) {
      this.rows.set(key, (row = { scopeId, type, old: 0n, difference: 0n }));
      checkGroupCount(this.rows.size, MAX_GROUPS);
    }
    let sum = 0n;
    for (const { price, count } of runs) sum += count === 1 ? unitsOf(price) : unitsOf(price) * BigInt(count);
    row[side] += sign * sum;
  }

  close(): Comparison & Pick<Simulation, 'movers'> {
    const movers = [...this.rows]
      .sort(([a], [b]) => compareText(a, b))
      .map(([, { scopeId, type, old, difference }]) => ({
        scopeId,
        type,
        old: fromUnits(old),
        new: fromUnits(old + difference),
        difference: fromUnits(difference),
      }))
      .sort((a, b) => b.difference.abs().comparedTo(a.difference.abs()));
    const sum = (column: keyof Comparison) => movers.reduce((total, row) => total.plus(row[column]), ZERO);
    return { old: sum('old'), new: sum('new'), difference: sum('difference'), movers };
  }
}
