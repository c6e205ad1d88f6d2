import { Pacer, ZERO, type Caller, type Decimal, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ACCOUNT_KEY } from '../../charges/account-groups';
import { Reports } from '../../charges/reports';
import type { Paging, Selection } from '../../charges/selection';
import { Site } from '../../site/site';
import { sum } from '../arithmetic/money';
import { Bookkeeper } from '../records/books';
import { changeByUsage, type Compared } from './comparison';
import { Units, type Quantity } from './units';

export interface CostRequest extends Selection, Paging {
  /** Labels, `type` or `billing_account`, each once. */
  readonly groupby: readonly string[];
  readonly previous?: Period;
  /** Only the groups whose values or names hold this text, in any case. */
  readonly search?: string;
  /** The dearest first, or those that have moved furthest in either direction. */
  readonly sort: 'cost' | 'change';
}

export interface CostRow {
  readonly group: readonly (string | null)[];
  /** For each value of the group that is a scope or an account with a name. */
  readonly names: readonly (string | null)[];
  readonly cost: Decimal;
  readonly quantities: readonly Quantity[];
  readonly previous_cost: Decimal;
  /** With `price_change`, it adds up to the whole change. */
  readonly usage_change: Decimal;
  readonly price_change: Decimal;
}

interface Group {
  readonly group: readonly (string | null)[];
  readonly types: Map<string, Compared>;
  cost: Decimal;
  previous: Decimal;
  /** It has points in the window itself. */
  isUsed?: boolean;
}

/** Rated charges as people read them: by name, with quantities in their units, and beside an earlier window. */
@Injectable()
export class Costs {
  constructor(
    private readonly reports: Reports,
    private readonly bookkeeper: Bookkeeper,
    private readonly units: Units,
    private readonly site: Site,
  ) {}

  async table(caller: Caller, request: CostRequest): Promise<{ total: number; results: CostRow[] }> {
    const { offset, limit, sort } = request;
    const pacer = new Pacer(request.signal);
    const namesOf = await this.namer(request);
    const search = request.search?.toLowerCase();
    const ranked: { found: Group; rank: Decimal }[] = [];
    await pacer.map(await this.groups(caller, request), (found) => {
      const texts = search ? [...found.group, ...namesOf(found.group)] : [];
      if (search && !texts.some((text) => text?.toLowerCase().includes(search))) return;
      const rank = sort === 'cost' ? found.cost : found.cost.minus(found.previous).abs();
      const isListed = sort === 'cost' ? found.isUsed || !found.previous.isZero() : !rank.isZero();
      if (isListed) ranked.push({ found, rank });
    });
    const page = (await pacer.sort(ranked, (a, b) => b.rank.cmp(a.rank))).slice(offset, offset + limit);
    const used = new Set(page.flatMap(({ found }) => [...found.types.keys()]));
    const measure = await this.units.of(caller, request, used);
    const results = await pacer.map(page, ({ found: { group, types, cost, previous } }) => {
      const byUsage = sum(types.values(), changeByUsage);
      return {
        group,
        names: namesOf(group),
        cost,
        quantities: [...types].flatMap(([type, { now }]) => (now ? measure(type, now.qty) : [])),
        previous_cost: previous,
        usage_change: byUsage,
        price_change: cost.minus(previous).minus(byUsage),
      };
    });
    return { total: ranked.length, results };
  }

  /** A group that has charges only in the earlier window is there too, at no cost. */
  private async groups(caller: Caller, request: CostRequest): Promise<Group[]> {
    const { groupby: keys, filters, signal } = request;
    const groupby = [...new Set([...keys, 'type'])];
    const typeAt = groupby.indexOf('type');
    const groups = new Map<string, Group>();
    const add = async (side: keyof Compared, { begin, end }: Period) => {
      const { rows } = await this.reports.summary(caller, { begin, end, filters, signal, groupby });
      await new Pacer(signal).map(rows, ({ figures: [qty = ZERO, price = ZERO], group: values }) => {
        const group = values.slice(0, keys.length);
        const id = JSON.stringify(group);
        const found: Group = groups.get(id) ?? { group, types: new Map(), cost: ZERO, previous: ZERO };
        const type = values[typeAt] ?? '';
        groups.set(id, found);
        found.types.set(type, { ...found.types.get(type), [side]: { qty, price } });
        found.isUsed ||= side === 'now';
        if (side === 'now') found.cost = found.cost.plus(price);
        else found.previous = found.previous.plus(price);
      });
    };
    await add('now', request);
    if (request.previous) await add('before', request.previous);
    return [...groups.values()];
  }

  /** Gives the names of a group's scopes and accounts. */
  async namer({ groupby, end }: Pick<CostRequest, 'groupby' | 'end'>) {
    const { descriptions, history, calendar } = await this.bookkeeper.open();
    const accounts = groupby.includes(ACCOUNT_KEY) ? history.at(calendar.monthAt(end - 1)).accounts : null;
    const nameOf = (key: string | undefined, id: string) => {
      if (key === ACCOUNT_KEY && accounts?.has(id)) return accounts.get(id)?.name;
      const isScope = key === ACCOUNT_KEY || key === this.site.settings.collect.scope_key;
      return isScope ? descriptions.get(id)?.name : undefined;
    };
    return (group: Group['group']) =>
      group.map((value, index) => (value === null ? null : (nameOf(groupby[index], value) ?? null)));
  }
}
