import { ZERO, type Fault } from '@margay/sdk';
import { addMonths } from '../../common/months';
import { suggestion } from '../../config/findings';
import { listedScopes, type Account, type Terms } from './account';
import { DEFAULT_PLAN, overlap, resolvePlan, type Plan, type Price, type Selector } from './plan';

/** A fault or a warning about a place in the terms. */
export type Remark = Pick<Fault, 'path' | 'reason'>;
type Remarks = Generator<Remark, void, void>;
type Path = Remark['path'];

const LONGEST_SPAN_MONTHS = 120;

/** What is wrong between fields that are each right. */
export function* checkTerms({ plans, accounts }: Terms): Remarks {
  for (const [name, plan] of plans) yield* checkPlan(['plans', name], name, plan, plans);
  const owners = new Map<string, string>();
  for (const [id, account] of accounts) {
    yield* checkAccount(['accounts', id], account, plans);
    for (const [index, scope] of listedScopes(id, account).entries()) {
      const owner = owners.get(scope);
      if (owner === undefined) owners.set(scope, id);
      else
        yield {
          path: ['accounts', id, 'scopes', index],
          reason: `scope '${scope}' is already in account '${owner}'`,
        };
    }
  }
}

function* checkPlan(path: Path, name: string, plan: Plan, plans: Terms['plans']): Remarks {
  yield* checkPlanName([...path, 'extend'], plan.extend, plans);
  const lineage = new Set<string>();
  for (let next: string | undefined = name; next !== undefined; next = plans.get(next)?.extend) {
    if (lineage.has(next))
      return yield { path: [...path, 'extend'], reason: `plan '${next}' extends itself` };
    lineage.add(next);
  }
  for (const [index, price] of (plan.prices ?? []).entries())
    yield* checkPrice([...path, 'prices', index], price);
  for (const [index, { at_most, at_least }] of (plan.limits ?? []).entries()) {
    const here = [...path, 'limits', index];
    if (!at_most && !at_least) yield { path: here, reason: 'needs at_most or at_least' };
    if (at_most && at_least?.greaterThan(at_most)) yield { path: here, reason: 'at_least is above at_most' };
  }
  for (const [index, { types }] of (plan.adjustments ?? []).entries())
    yield* checkTypes([...path, 'adjustments', index], types);

  const { prices = [], limits = [] } = resolvePlan(plans, name);
  const earlier: [string, Selector][] = [];
  for (const [key, selectors] of Object.entries<Selector[]>({ prices, limits })) {
    for (const [index, selector] of selectors.entries()) {
      const [rival] = earlier.find(([, other]) => overlap(selector, other)) ?? [];
      if (rival)
        yield {
          path: [...path, key, index],
          reason: `selects usage that ${rival} selects too; tell them apart with where`,
        };
      earlier.push([`${key}[${index}]`, selector]);
    }
  }
}

function* checkPrice(path: Path, { tiers, per, hours_per_month, round_up_to }: Price): Remarks {
  if (tiers.length === 0) yield { path: [...path, 'tiers'], reason: 'needs at least one tier' };
  if (hours_per_month && per !== 'month')
    yield { path: [...path, 'hours_per_month'], reason: 'needs per: month' };
  if (round_up_to?.isZero()) yield { path: [...path, 'round_up_to'], reason: 'must be above 0' };
  for (const [index, { up_to, price, fee }] of tiers.entries()) {
    const here = [...path, 'tiers', index];
    const floor = tiers[index - 1]?.up_to ?? ZERO;
    if (!price && !fee) yield { path: here, reason: 'needs a price or a fee' };
    if (index === tiers.length - 1) {
      if (up_to) yield { path: here, reason: 'the last tier has no up_to: add a tier for the rest' };
    } else if (!up_to?.greaterThan(floor))
      yield { path: here, reason: `needs an up_to above ${floor.toFixed()}` };
  }
}

function* checkAccount(path: Path, account: Account, plans: Terms['plans']): Remarks {
  yield* checkPlanName([...path, 'plan'], account.plan, plans);
  for (const key of ['credits', 'budgets'] as const) {
    const ids = new Set<string>();
    for (const [index, { id, from, until, types }] of (account[key] ?? []).entries()) {
      const here = [...path, key, index];
      if (ids.has(id)) yield { path: here, reason: `the id '${id}' is used twice` };
      if (from && until && until < from) yield { path: here, reason: 'until comes before from' };
      yield* checkTypes(here, types);
      ids.add(id);
    }
  }
  for (const [index, { scopes, from, until }] of (account.budgets ?? []).entries()) {
    const here = [...path, 'budgets', index];
    if (scopes?.length === 0)
      yield { path: [...here, 'scopes'], reason: 'is empty; leave it out to mean all' };
    if (from && until && until >= addMonths(from, LONGEST_SPAN_MONTHS))
      yield {
        path: here,
        reason: `may span at most ${LONGEST_SPAN_MONTHS} months; leave out until for a monthly budget`,
      };
  }
}

function* checkTypes(path: Path, types: readonly string[] | undefined): Remarks {
  if (types?.length === 0)
    yield { path: [...path, 'types'], reason: 'is empty; leave it out to mean everything' };
}

function* checkPlanName(path: Path, name: string | undefined, plans: Terms['plans']): Remarks {
  if (name === undefined || name === DEFAULT_PLAN || plans.has(name)) return;
  yield { path, reason: `there is no plan '${name}'${suggestion(name, plans.keys())}` };
}
