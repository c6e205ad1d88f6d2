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

export const OVERVIEW_POLICY: PolicyRule = {
  name: 'rates:list_rules',
  default: 'role:admin',
  description: 'List the hashmap rules of all services, with their history.',
};

const STATUSES = ['current', 'planned', 'ended'] as const;

const nullableText = schema.text.orNull();
const nullableTime = schema.time.orNull();

const RULE = {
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
  description: nullableText,
  start: nullableTime,
  end: nullableTime,
  created_at: nullableTime,
  created_by: nullableText,
  updated_by: nullableText,
  deleted: nullableTime,
  deleted_by: nullableText,
};

/** All rules in one paged list, with names in place of ids and times in UTC. */
export function overviewRoute(book: RuleBook, { now }: PluginContext): Route {
  return defineRoute({
    method: 'GET',
    path: '/v2/rates/rules',
    summary: 'List the hashmap rules of all services',
    policy: OVERVIEW_POLICY.name,
    input: {
      status: field.choice(STATUSES, { default: 'current', description: 'Deleted rules count as ended.' }),
      search: field.text({ default: '', description: 'Text in a name, value or description, in any case.' }),
      offset: field.integer({ default: 0, min: 0 }),
      limit: field.integer({ default: 100, min: 1 }),
    },
    returns: { total: schema.integer, results: schema.list(RULE) },
    async handle({ status, search, offset, limit }) {
      const instant = now();
      const rules = (await book.find({}))
        .filter((rule) => statusOf(rule, instant) === status && mentions(rule, search.toLowerCase()))
        .sort((a, b) => (status === 'ended' && stoppedAt(b) - stoppedAt(a)) || inReadingOrder(a, b));
      return { total: rules.length, results: rules.slice(offset, offset + limit).map(toDocument) };
    },
  });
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

function toDocument(rule: Rule): object {
  const { id, kind, service, field, value, type, per, group, description } = rule;
  const { created_by, updated_by, deleted_by } = rule;
  const time = (instant: Instant | null) => (instant === null ? null : formatTime(instant));
  return {
    ...{ id, kind, service, field, value: field === null ? null : value, group, tenant: rule.tenant_id },
    ...{ level: rule.level && new Decimal(rule.level), type, cost: new Decimal(rule.cost), per, description },
    ...{ start: time(rule.start), end: time(rule.end), created_at: time(rule.created_at) },
    ...{ created_by, updated_by, deleted: time(rule.deleted), deleted_by },
  };
}
