import { roundAmount, type Caller, type Decimal } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Reports } from '../../charges/reports';
import type { Selection } from '../../charges/selection';
import { Site } from '../../site/site';
import { PeriodLengths } from '../usage/period-lengths';
import { unitsByType } from '../usage/units-by-type';

export interface Quantity {
  readonly type: string;
  readonly qty: Decimal;
  readonly unit: string;
}

/** Says what a sum of quantities means. */
@Injectable()
export class Units {
  constructor(
    private readonly reports: Reports,
    private readonly lengths: PeriodLengths,
    private readonly site: Site,
  ) {}

  /** Hourly types are in hours, if all periods have one length. `scopes` saves a read of those that have points. */
  async of(
    caller: Caller,
    selection: Selection,
    types: ReadonlySet<string>,
    scopes?: readonly (string | null)[],
  ): Promise<(type: string, qty: Decimal) => Quantity> {
    const rows = [...types].map((type) => ({ type }));
    const units = await unitsByType(this.site.metrics, rows, ({ type }) =>
      this.stored(caller, selection, type),
    );
    const hourly = this.site.settings.billing.hourly_types.filter((type) => types.has(type));
    const seconds =
      hourly.length > 0
        ? await this.periodLength(selection, scopes ?? (await this.scopesIn(caller, selection)))
        : null;
    return (type, qty) => {
      const unit = units.get(type) ?? '';
      return seconds !== null && hourly.includes(type)
        ? { type, qty: roundAmount(qty.times(seconds).div(3600)), unit: `${unit}-hours` }
        : { type, qty, unit };
    };
  }

  private async stored(caller: Caller, selection: Selection, type: string): Promise<string | undefined> {
    const filters = new Map([['type', [type]]]);
    for await (const [first] of this.reports.scanColumns(caller, { ...selection, filters }))
      if (first) return first.series.unit;
  }

  private async scopesIn(caller: Caller, selection: Selection): Promise<(string | null)[]> {
    const totals = await this.reports.totals(caller, selection, [this.site.settings.collect.scope_key]);
    return totals.map(({ group }) => group[0] ?? null);
  }

  private async periodLength(
    selection: Selection,
    scopes: readonly (string | null)[],
  ): Promise<number | null> {
    if (!scopes.every((scope) => scope !== null)) return null;
    const [only, other] = await this.lengths.partition(selection, scopes);
    return other ? null : (only?.length ?? null);
  }
}
