import { Pacer, type Caller, type Decimal, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ACCOUNT_KEY } from '../../charges/account-groups';
import { Reports } from '../../charges/reports';
import type { Paging, Selection } from '../../charges/selection';
import { firstSorted } from '../../common/first-sorted';
import { ScopeDescriptions } from '../../scopes/descriptions';
import { Site } from '../../site/site';
import { sum } from '../arithmetic/money';
import { Bookkeeper } from '../records/books';
import { changeByUsage } from './comparison';
import { costGroups, type CostGroup } from './cost-groups';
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
  /** Those whose charges it holds. Known only on a page of scopes or accounts that has few of them. */
  readonly scopes: readonly string[] | null;
  readonly cost: Decimal;
  readonly quantities: readonly Quantity[];
  readonly previous_cost: Decimal;
  /** With `price_change`, it adds up to the whole change. */
  readonly usage_change: Decimal;
  readonly price_change: Decimal;
}

interface Page {
  readonly total: number;
  readonly page: readonly CostGroup[];
  /** The scopes of each group of the page, if they are known. */
  readonly members?: ReadonlyMap<CostGroup, readonly string[]>;
  /** Those of the page that have points in the window, if they are known. */
  readonly scopes?: readonly (string | null)[];
}

type Namer = (group: CostGroup['group']) => (string | null)[];

const FEW_SCOPES = 500;

/** Rated charges as people read them: by name, with quantities in their units, and beside an earlier window. */
@Injectable()
export class Costs {
  constructor(
    private readonly reports: Reports,
    private readonly bookkeeper: Bookkeeper,
    private readonly descriptions: ScopeDescriptions,
    private readonly units: Units,
    private readonly site: Site,
  ) {}

  async table(caller: Caller, request: CostRequest): Promise<{ total: number; results: CostRow[] }> {
    const namesOf = await this.namer(request);
    const { total, page, members, scopes } =
      (await this.pageByScopes(caller, request, namesOf)) ??
      (await this.pageByTypes(caller, request, namesOf));
    const used = new Set(page.flatMap(({ parts }) => [...parts.keys()].map((type) => type ?? '')));
    const measure = await this.units.of(caller, request, used, scopes);
    const results = await new Pacer(request.signal).map(page, (found) => {
      const { group, parts, cost, previous } = found;
      const byUsage = sum(parts.values(), changeByUsage);
      return {
        group,
        names: namesOf(group),
        scopes: members?.get(found) ?? null,
        cost,
        quantities: [...parts].flatMap(([type, { now }]) => (now ? measure(type ?? '', now.qty) : [])),
        previous_cost: previous,
        usage_change: byUsage,
        price_change: cost.minus(previous).minus(byUsage),
      };
    });
    return { total, results };
  }

  private async pageByTypes(caller: Caller, request: CostRequest, namesOf: Namer): Promise<Page> {
    const { total, page } = await pageOf(await this.groups(caller, request, 'type'), request, namesOf);
    const at = request.groupby.indexOf(this.site.settings.collect.scope_key);
    if (at < 0) return { total, page };
    const scopes = page.filter(({ isUsed }) => isUsed).map(({ group }) => group[at] ?? null);
    return { total, page, scopes: [...new Set(scopes)] };
  }

  /**
   * For a page of scopes or accounts: ranks them by their sums alone, and then reads the types of the page's scopes.
   * Undefined if the two reads disagree, as they do after a write or across a change of the scope key.
   */
  private async pageByScopes(
    caller: Caller,
    request: CostRequest,
    namesOf: Namer,
  ): Promise<Page | undefined> {
    const { scope_key } = this.site.settings.collect;
    const { groupby, limit } = request;
    const isByScopes = groupby.length > 0 && groupby.every((key) => key === scope_key || key === ACCOUNT_KEY);
    if (!isByScopes || limit > FEW_SCOPES || this.reports.scopesOf(caller, request) !== 'all')
      return undefined;
    const groups = await this.groups(caller, request, scope_key);
    const { total, page } = await pageOf(groups, request, namesOf);
    const scopeIds = page.flatMap(({ parts }) => [...parts.keys()]);
    if (scopeIds.length > FEW_SCOPES || !scopeIds.every((id) => id !== null)) return undefined;
    const detailed = await this.groups(caller, { ...request, scopeIds }, 'type');
    const byId = new Map([...detailed].map((found) => [JSON.stringify(found.group), found]));
    const members = new Map<CostGroup, string[]>();
    for (const { group, parts, cost, previous, points } of page) {
      const found = byId.get(JSON.stringify(group));
      if (found?.points !== points || !found.cost.eq(cost) || !found.previous.eq(previous)) return undefined;
      members.set(found, [...parts.keys()] as string[]);
    }
    const used = page.flatMap(({ parts }) => [...parts].flatMap(([scope, { now }]) => (now ? [scope] : [])));
    return { total, page: [...members.keys()], members, scopes: [...new Set(used)] };
  }

  /** Each in its parts by `partKey`. A group that has charges only in the earlier window is there too, at no cost. */
  private async groups(caller: Caller, request: CostRequest, partKey: string): Promise<Iterable<CostGroup>> {
    const { groupby: keys, filters, scopeIds, signal, previous } = request;
    const groupby = [...new Set([...keys, partKey])];
    const read = ({ begin, end }: Period) =>
      this.reports.groupsBy(caller, { begin, end, filters, scopeIds, signal }, groupby);
    const [now, before = []] = await Promise.all([read(request), previous && read(previous)]);
    return costGroups(now, before, { keyCount: keys.length, partAt: groupby.indexOf(partKey) });
  }

  /** Gives the names of a group's scopes and accounts. */
  async namer({ groupby, end }: Pick<CostRequest, 'groupby' | 'end'>): Promise<Namer> {
    const books = groupby.includes(ACCOUNT_KEY) ? await this.bookkeeper.open() : undefined;
    const accounts = books?.history.at(books.calendar.monthAt(end - 1)).accounts;
    const descriptions = books?.descriptions ?? (await this.descriptions.all());
    const nameOf = (key: string | undefined, id: string) => {
      if (key === ACCOUNT_KEY && accounts?.has(id)) return accounts.get(id)?.name;
      const isScope = key === ACCOUNT_KEY || key === this.site.settings.collect.scope_key;
      return isScope ? descriptions.get(id)?.name : undefined;
    };
    return (group) =>
      group.map((value, index) => (value === null ? null : (nameOf(groupby[index], value) ?? null)));
  }
}

async function pageOf(groups: Iterable<CostGroup>, request: CostRequest, namesOf: Namer): Promise<Page> {
  const { offset, limit, sort } = request;
  const pacer = new Pacer(request.signal);
  const search = request.search?.toLowerCase() ?? '';
  const isFound = (group: CostGroup['group']) =>
    [...group, ...namesOf(group)].some((text) => text?.toLowerCase().includes(search));
  const ranked: { found: CostGroup; rank: Decimal }[] = [];
  await pacer.map(groups, (found) => {
    if (search && !isFound(found.group)) return;
    const rank = sort === 'cost' ? found.cost : distance(found.cost, found.previous);
    const isListed = sort === 'cost' ? found.isUsed || !found.previous.isZero() : !rank.isZero();
    if (isListed) ranked.push({ found, rank });
  });
  const first = await firstSorted(ranked, offset + limit, (a, b) => b.rank.cmp(a.rank), pacer);
  return { total: ranked.length, page: first.slice(offset).map(({ found }) => found) };
}

function distance(a: Decimal, b: Decimal): Decimal {
  const difference = b.isZero() ? a : a.minus(b);
  return difference.isNegative() ? difference.negated() : difference;
}
