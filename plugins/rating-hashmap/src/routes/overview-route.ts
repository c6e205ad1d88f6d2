import {
  Decimal,
  defineRoute,
  field,
  formatTime,
  schema,
  type Instant,
  type PluginContext,
  type PolicyRule,
  type Route,
} from '@margay/sdk';
import { inReadingOrder } from '../card/write';
import { COST_TYPES, TIME_UNITS, type Rule } from '../rules/rule';
import type { RuleBook } from '../rules/rule-book';

const ALL_RULES: PolicyRule = {
  name: 'rates:list_rules',
  default: 'role:admin',
  description: 'List the hashmap rules of all services, with their history.',
};

const OWN_RULES: PolicyRule = {
  name: 'rates:list_own_rules',
  default: 'rule:explain:get',
  description: "List the hashmap rules in force for one's own project; with finance, for every scope.",
};

export const OVERVIEW_POLICIES = [ALL_RULES, OWN_RULES];

const STATUSES = ['current', 'planned', 'ended'] as const;

const nullableText = schema.text.orNull();
const nullableTime = schema.time.orNull();

const PRICE = {
  id: schema.text,
  kind: schema.choice(['mapping', 'threshold']),
  service: schema.text,
  field: nullableText,
  value: nullableText,
  group: nullableText,
  tenant: nullableText,
  level: schema.decimal.orNull(),
  type: schema.choice(COST_TYPES),
  cost: schema.decimal,
  per: schema.choice(Object.keys(TIME_UNITS)).orNull().describe('Null for one period.'),
  start: nullableTime,
  end: nullableTime,
};

const RULE = {
  ...PRICE,
  description: nullableText,
  created_at: nullableTime,
  created_by: nullableText,
  updated_by: nullableText,
  deleted: nullableTime,
  deleted_by: nullableText,
};

const LIST_FIELDS = {
  search: field.text({ default: '', description: 'Text in a name, value or description, in any case.' }),
  offset: field.integer({ default: 0, min: 0 }),
  limit: field.integer({ default: 100, min: 1 }),
};

/** Rules in one paged list, with names in place of ids and times in UTC. */
export function overviewRoutes(book: RuleBook, { now }: PluginContext): Route[] {
  return [
    defineRoute({
      method: 'GET',
      path: '/v2/rates/rules',
      summary: 'List the hashmap rules of all services',
      policy: ALL_RULES.name,
      input: {
        status: field.choice(STATUSES, { default: 'current', description: 'Deleted rules count as ended.' }),
        ...LIST_FIELDS,
      },
      returns: { total: schema.integer, results: schema.list(RULE) },
      async handle({ status, search, offset, limit }) {
        const instant = now();
        const rules = (await book.find({}))
          .filter((rule) => statusOf(rule, instant) === status && mentions(rule, search.toLowerCase()))
          .sort((a, b) => (status === 'ended' && stoppedAt(b) - stoppedAt(a)) || inReadingOrder(a, b));
        return { total: rules.length, results: rules.slice(offset, offset + limit).map(toDocument) };
      },
    }),
    defineRoute({
      method: 'GET',
      path: '/v2/rates/own',
      summary: 'List the hashmap rules in force for the scopes whose charges the caller may read',
      policy: OWN_RULES.name,
      input: LIST_FIELDS,
      returns: { total: schema.integer, results: schema.list(PRICE) },
      async handle({ search, offset, limit }, { caller }) {
        const seesAll = caller.isAdmin || caller.isFinance === true;
        const instant = now();
        const rules = (await book.find({}))
          .filter((rule) => statusOf(rule, instant) === 'current')
          .filter(({ tenant_id }) => seesAll || tenant_id === null || tenant_id === caller.projectId)
          // A description is the operators' own note.
          .filter((rule) => mentions({ ...rule, description: null }, search.toLowerCase()))
          .sort(inReadingOrder);
        return { total: rules.length, results: rules.slice(offset, offset + limit).map(toPrice) };
      },
    }),
  ];
}

function stoppedAt({ end, deleted }: Rule): Instant {
  return Math.min(end ?? Infinity, deleted ?? Infinity);
}

function statusOf(rule: Rule, now: Instant): (typeof STATUSES)[number] {
  if (rule.deleted !== null || stoppedAt(rule) <= now) return 'ended';
  return (rule.start ?? now) > now ? 'planned' : 'current';
}

function mentions({ service, field, value, group, tenant_id, description }: Rule, text: string): boolean {
  return [service, field, value, group, tenant_id, description].some((own) =>
    own?.toLowerCase().includes(text),
  );
}

const time = (instant: Instant | null) => (instant === null ? null : formatTime(instant));

function toPrice(rule: Rule): object {
  const { id, kind, service, field, value, type, per, group } = rule;
  return {
    ...{ id, kind, service, field, value: field === null ? null : value, group, tenant: rule.tenant_id },
    ...{ level: rule.level && new Decimal(rule.level), type, cost: new Decimal(rule.cost), per },
    ...{ start: time(rule.start), end: time(rule.end) },
  };
}

function toDocument(rule: Rule): object {
  const { description, created_by, updated_by, deleted_by } = rule;
  return {
    ...toPrice(rule),
    ...{ description, created_at: time(rule.created_at), created_by, updated_by },
    ...{ deleted: time(rule.deleted), deleted_by },
  };
}
