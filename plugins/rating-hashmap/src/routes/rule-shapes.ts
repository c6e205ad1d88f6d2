import { LIFETIME_INPUT, LIFETIME_SCHEMA, lifetimeReply } from '@margay/rule-lifetime';
import {
  Decimal,
  field,
  InvalidInputError,
  schema,
  type Field,
  type ObjectSchema,
  type Values,
} from '@margay/sdk';
import {
  COST_PLACES,
  COST_TYPES,
  LEVEL_PLACES,
  NAME_LENGTH,
  periodCost,
  WHOLE_DIGITS,
  type Rule,
  type RuleKind,
} from '../rules/rule';
import { uuid } from './common';

/** A required decimal, rounded to `places`: clients send doubles such as 2.8499999999999996. */
function amount(places: number, description: string): Field<Decimal> {
  const decimal = field.decimal({ required: true, description });
  return {
    ...decimal,
    read(raw, at) {
      const exact = decimal.read(raw, at);
      const rounded = exact.toDecimalPlaces(places);
      if (rounded.e >= WHOLE_DIGITS) {
        throw new InvalidInputError(`must have at most ${WHOLE_DIGITS} digits before the point`);
      }
      if (rounded.isZero() && !exact.isZero()) {
        throw new InvalidInputError(`is too small: ${places} decimal places are kept`);
      }
      return rounded;
    },
  };
}

const COMMON_INPUT = {
  cost: amount(COST_PLACES, 'What a flat rule charges for one period, or the factor of a rate.'),
  type: field.choice(COST_TYPES, { description: 'Default for a new rule: flat.' }),
  service_id: field.custom(uuid, { description: 'The parent; give this or field_id.' }),
  field_id: field.custom(uuid, { description: 'The parent; give this or service_id.' }),
  group_id: field.custom(uuid, { nullable: true }),
  tenant_id: field.text({ nullable: true, maxLength: NAME_LENGTH, description: 'The only scope concerned.' }),
  name: field.text({
    maxLength: 32,
    description: 'Unique among rules that are not deleted. Default: made up.',
  }),
  ...LIFETIME_INPUT,
};

export const RULE_INPUT = {
  mapping: {
    value: field.text({ nullable: true, maxLength: NAME_LENGTH, description: "The field's label, as text." }),
    ...COMMON_INPUT,
  },
  threshold: {
    level: amount(LEVEL_PLACES, "The quantity, or the field's number, from which the rule applies."),
    ...COMMON_INPUT,
  },
};

export type RuleInput = Values<typeof COMMON_INPUT> & {
  readonly value?: string | null;
  readonly level?: Decimal;
};

export function ruleSchema(kind: RuleKind): ObjectSchema {
  const { text } = schema;
  const nullable = text.orNull();
  return {
    [`${kind}_id`]: text,
    ...(kind === 'mapping' ? { value: nullable } : { level: text }),
    type: schema.choice(COST_TYPES),
    cost: text,
    service_id: nullable,
    field_id: nullable,
    group_id: nullable,
    tenant_id: nullable,
    name: text,
    ...LIFETIME_SCHEMA,
  };
}

/** The v1 API knows only costs for one period, so one written for an hour or an average month is converted. */
export function shownCost(rule: Rule, periodLength: number): Decimal {
  return periodCost(rule, periodLength).toDecimalPlaces(COST_PLACES);
}

export function ruleReply(rule: Rule, periodLength: number): object {
  return {
    [`${rule.kind}_id`]: rule.id,
    ...(rule.level === null
      ? { value: rule.value }
      : { level: padded(new Decimal(rule.level), LEVEL_PLACES) }),
    type: rule.type,
    cost: padded(shownCost(rule, periodLength), COST_PLACES),
    service_id: rule.field_id === null ? rule.service_id : null,
    field_id: rule.field_id,
    group_id: rule.group_id,
    tenant_id: rule.tenant_id,
    name: rule.name,
    ...lifetimeReply(rule),
  };
}

/** With exactly `places` decimals, as Python prints such a number: below 10^-6 it takes an exponent. */
function padded(value: Decimal, places: number): string {
  if (value.isZero()) return `0E-${places}`;
  return value.e < -6 ? value.toExponential(places + value.e).toUpperCase() : value.toFixed(places);
}
