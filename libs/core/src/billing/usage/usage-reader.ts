import { labelText, Pacer, ZERO, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { grouped } from '../../common/grouped';
import { compareText } from '../../common/text-order';
import { Site } from '../../site/site';
import type { Usage } from '../arithmetic/usage';
import type { Need } from './needs';
import { PeriodLengths } from './period-lengths';
import { ScopeTotals, type ScopeTotal, type TotalsRequest } from './scope-totals';
import { unitsByType } from './units-by-type';

type Reading = TotalsRequest & { scopes: readonly string[]; type: string; groupby: readonly string[] };

/** Reads a month's usage in a few queries, however many scopes there are. */
@Injectable()
export class UsageReader {
  constructor(
    private readonly site: Site,
    private readonly totals: ScopeTotals,
    private readonly lengths: PeriodLengths,
  ) {}

  /** By scope and type. */
  async overview(request: Pick<TotalsRequest, 'begin' | 'end' | 'scopes' | 'signal'>): Promise<Usage[]> {
    const totals = await this.totals.read({ ...request, groupby: ['type'] });
    return totals.map(({ scope, group: [type], qty, price }) => ({
      scope,
      type: type ?? '',
      labels: NO_LABELS,
      qty,
      held: ZERO,
      price,
    }));
  }

  /** Those that have any point. */
  async scopesUsed(
    request: Pick<TotalsRequest, 'begin' | 'end' | 'scopes' | 'signal'>,
  ): Promise<Set<string>> {
    return new Set((await this.totals.read(request)).map(({ scope }) => scope));
  }

  /** The rows of an overview, each as finely as it is needed. By scope, and in the same order on every store. */
  async refine(
    window: Period,
    overview: readonly Usage[],
    needOf: (row: Usage) => Need,
    signal?: AbortSignal,
  ): Promise<Map<string, Usage[]>> {
    const found: Usage[][] = [];
    for (const rows of grouped(overview, (row) => JSON.stringify([row.type, needOf(row)])).values()) {
      const { labels, held } = needOf(rows[0]);
      const reading = {
        ...window,
        scopes: [...new Set(rows.map(({ scope }) => scope))],
        type: rows[0].type,
        groupby: labels,
        signal,
      };
      if (held) found.push(await this.held(reading));
      else found.push(labels.length > 0 ? toUsage(reading, await this.totals.read(reading), 0) : rows);
    }
    const byScope = grouped(found.flat(), ({ scope }) => scope);
    for (const rows of byScope.values()) rows.sort((a, b) => compareText(a.type, b.type));
    return byScope;
  }

  /** By type. A stored unit is taken only from the scopes of `rows`. */
  units(window: Period, rows: readonly Usage[]): Promise<Map<string, string>> {
    return unitsByType(this.site.metrics, rows, async ({ scope, type }) => {
      for await (const [first] of this.totals.points({ ...window, scopes: [scope], type }))
        if (first) return first.point.unit;
    });
  }

  private async held(reading: Reading): Promise<Usage[]> {
    if (!this.site.metrics.some(({ type }) => type === reading.type)) return this.pointByPoint(reading);
    const found: Usage[][] = [];
    for (const { length, ...part } of await this.lengths.partition(reading, reading.scopes)) {
      const some = { ...reading, ...part };
      found.push(
        length === null ? await this.pointByPoint(some) : toUsage(some, await this.totals.read(some), length),
      );
    }
    return found.flat();
  }

  /** For scopes whose periods only the points themselves know. */
  private async pointByPoint(reading: Reading): Promise<Usage[]> {
    const { type, groupby, signal } = reading;
    const sums = new Map<string, Usage>();
    const pacer = new Pacer(signal);
    for await (const points of this.totals.points(reading)) {
      if (pacer.due) await pacer.pause();
      for (const {
        scope,
        period,
        point: { series, qty, price },
      } of points) {
        const group = groupby.map((key) => labelText(series.desc[key]));
        const key = JSON.stringify([scope, group]);
        const row = sums.get(key) ?? {
          scope,
          type,
          labels: labelsOf(groupby, group),
          qty: ZERO,
          held: ZERO,
          price: ZERO,
        };
        const held = row.held.plus(qty.times(period.end - period.begin));
        sums.set(key, { ...row, qty: row.qty.plus(qty), held, price: row.price.plus(price) });
      }
    }
    return [...sums.values()];
  }
}

const NO_LABELS: Usage['labels'] = new Map();

function toUsage({ type, groupby }: Reading, totals: readonly ScopeTotal[], seconds: number): Usage[] {
  return totals.map(({ scope, group, qty, price }) => ({
    scope,
    type,
    labels: labelsOf(groupby, group),
    qty,
    held: qty.times(seconds),
    price,
  }));
}

function labelsOf(keys: readonly string[], group: readonly (string | null)[]): Usage['labels'] {
  return new Map(group.flatMap((value, index) => (value === null ? [] : [[keys[index]!, value] as const])));
}
