import { field, type Instant, type Values } from '@margay/sdk';
import { isInForce, type Lifetime } from './lifetime';
import { givenTime } from './wire';

/** For the routes that list rules. */
export const LIFETIME_FILTERS = {
  deleted: field.boolean({ default: false, description: 'List deleted rules as well.' }),
  is_active: field.boolean({ default: false, description: 'Only rules that are in force now.' }),
  start: field.custom(givenTime('start'), { description: 'Only rules that start at or after this.' }),
  end: field.custom(givenTime('start'), { description: 'Only rules that end before this.' }),
  created_by: field.text({ description: 'Only rules that this user created.' }),
  updated_by: field.text({ description: 'Only rules that this user changed last.' }),
  deleted_by: field.text({ description: 'Only rules that this user deleted; needs `deleted`.' }),
  description: field.text({ description: 'Only rules whose description holds this text, in any case.' }),
};

export type LifetimeFilters = Values<typeof LIFETIME_FILTERS>;

const USER_FILTERS = ['created_by', 'updated_by', 'deleted_by'] as const;

export function matchesFilters(rule: Lifetime, filters: LifetimeFilters, now: Instant): boolean {
  const { start, end, description } = filters;
  return (
    (filters.deleted || rule.deleted === null) &&
    (!filters.is_active || isInForce(rule, now)) &&
    (!start || (rule.start ?? -Infinity) >= start.instant) &&
    (!end || (rule.end ?? Infinity) < end.instant) &&
    USER_FILTERS.every((user) => !filters[user] || filters[user] === rule[user]) &&
    (!description || (rule.description ?? '').toLowerCase().includes(description.toLowerCase()))
  );
}
