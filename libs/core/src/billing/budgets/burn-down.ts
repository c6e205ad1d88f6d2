import { Pacer, ZERO, type Decimal, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { daysIn } from '../../common/months';
import { Site } from '../../site/site';
import { sum } from '../arithmetic/money';
import type { Usage } from '../arithmetic/usage';
import type { Books } from '../records/books';
import { needOf } from '../usage/needs';
import { UsageReader } from '../usage/usage-reader';
import { spendOf, type Scenario } from './spend';
import type { Standing } from './standing';

/** What was spent by the end of a day. */
export interface BurnPoint {
  readonly date: string;
  readonly spent: Decimal;
}

/** A budget's course: the end of each earlier month that counts, then each rated day of its month. */
@Injectable()
export class BurnDown {
  constructor(
    private readonly site: Site,
    private readonly usage: UsageReader,
  ) {}

  /** Each day's figure is the whole arithmetic on the usage until then, so an allowance shows as a flat start. */
  async of({ calendar, signal }: Books, standing: Standing): Promise<BurnPoint[]> {
    const { budget, month, months, rated, scenario } = standing;
    const daysOf = (each: string) => daysIn(calendar.timeZone, each, calendar.boundsOf(each));
    const points = months.slice(0, -1).map((each, index) => ({
      date: daysOf(each.month).at(-1)!.date,
      spent: sum(months.slice(0, index + 1), ({ spent }) => spent),
    }));
    const earlier = points.at(-1)?.spent ?? ZERO;
    const days = daysOf(month).filter(({ begin }, index) => index === 0 || begin < (rated?.most ?? 0));

    const pacer = new Pacer(signal);
    const totals = new Map<string, Usage>();
    for (const [index, day] of days.slice(0, -1).entries()) {
      await pacer.map(await this.usageIn(day, scenario, signal), (row) => addTo(totals, row));
      const share = scenario.share.times(index + 1).dividedBy(days.length);
      const soFar = { ...scenario, usage: [...totals.values()], share, ledger: undefined };
      points.push({ date: day.date, spent: earlier.plus(spendOf(budget, soFar)) });
    }
    return [...points, { date: days.at(-1)!.date, spent: standing.spent }];
  }

  private async usageIn(
    { begin, end }: Period,
    { usage, terms }: Scenario,
    signal?: AbortSignal,
  ): Promise<Usage[]> {
    const scopes = [...new Set(usage.map(({ scope }) => scope))];
    if (scopes.length === 0) return [];
    const overview = await this.usage.overview({ begin, end, scopes, signal });
    const need = ({ type }: Usage) =>
      needOf(terms.plan, type, terms.itemize, this.site.settings.billing.hourly_types);
    return [...(await this.usage.refine({ begin, end }, overview, need, signal)).values()].flat();
  }
}

function addTo(totals: Map<string, Usage>, row: Usage): void {
  const key = JSON.stringify([row.scope, row.type, ...row.labels]);
  const old = totals.get(key);
  totals.set(
    key,
    old
      ? {
          ...row,
          qty: row.qty.plus(old.qty),
          held: row.held.plus(old.held),
          price: row.price.plus(old.price),
        }
      : row,
  );
}
