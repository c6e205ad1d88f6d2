import { field, InvalidInputError, tryDecimal, type Field } from '@margay/sdk';
import {
  COST_PLACES,
  LEVEL_PLACES,
  NAME_LENGTH,
  TIME_UNITS,
  WHOLE_DIGITS,
  type Terms,
  type TimeUnit,
} from '../rules/rule';

export const CARD_VERSION = 1;

/** One rule as a card states it. */
export interface CardRule extends Terms {
  readonly description: string | null;
  readonly line: number;
  readonly serviceLine: number;
  readonly fieldLine: number;
}

export const COMMA_ADVICE = 'write a decimal point, and no commas: 1234.5';

/** A decimal in its shortest text. Unlike the v1 API, a card is never rounded. */
function exact(places: number): (raw: unknown) => string {
  return (raw) => {
    const value = tryDecimal(raw);
    if (!value) {
      const hasComma = typeof raw === 'string' && /\d,\s*\d/.test(raw);
      throw new InvalidInputError(`is not a number${hasComma ? `; ${COMMA_ADVICE}` : ''}`);
    }
    if (value.decimalPlaces() > places || value.e >= WHOLE_DIGITS) {
      throw new InvalidInputError(`may have ${WHOLE_DIGITS} digits before the point and ${places} after it`);
    }
    return value.toFixed();
  };
}

const name = (description: string) => field.text({ minLength: 1, maxLength: NAME_LENGTH, description });

export const SERVICE_NAME = name('A metric type.');
export const COST = field.custom(exact(COST_PLACES));

/** The keys of a rule besides its cost. */
export const RULE_KEYS = {
  field: name('The label that the rule looks at. Without it, the rule concerns the whole service.'),
  value: field.text({ maxLength: NAME_LENGTH, description: 'The text that the label must have.' }),
  level: field.custom(exact(LEVEL_PLACES), {
    description: "Makes the rule a threshold, which applies from this quantity or label's number upwards.",
  }),
  per: field.choice(Object.keys(TIME_UNITS) as TimeUnit[], {
    description: 'The time that a flat cost pays for. Default: one collect period.',
  }),
  group: name('Each group is priced apart, and the prices are added.'),
  tenant: name('The only scope that the rule applies to. There it replaces its general twin.'),
  start: field.time({ description: 'The first instant of the rule. UTC unless it names a zone.' }),
  end: field.time({ description: 'The instant at which the rule stops. A date alone is its midnight.' }),
  description: field.text({ maxLength: 256, description: 'A note that is stored with the rule.' }),
};

const NUMBER = { type: ['number', 'string'], pattern: '^[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?$' };

function costSchema(description: string): object {
  return { description, anyOf: [NUMBER, { type: 'object', minProperties: 1, additionalProperties: NUMBER }] };
}

function keySchema({ type, description, choices, maxLength }: Field<unknown>): object {
  if (choices) return { description, enum: choices };
  if (type === 'any') return { description, ...NUMBER };
  // An editor takes an unquoted 2 or true for a number or a boolean; a card takes it as written.
  return { description, type: type === 'time' ? 'string' : ['string', 'number', 'boolean'], maxLength };
}

export const CARD_SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Margay rate card',
  type: 'object',
  required: ['version', 'services'],
  additionalProperties: false,
  properties: {
    version: { const: CARD_VERSION },
    services: {
      description: 'The rules of each metric type.',
      type: 'object',
      additionalProperties: { type: 'array', items: { $ref: '#/definitions/rule' } },
    },
  },
  definitions: {
    rule: {
      type: 'object',
      additionalProperties: false,
      oneOf: [{ required: ['flat'] }, { required: ['rate'] }],
      dependencies: { per: ['flat'], value: ['field'] },
      properties: {
        flat: costSchema('The price of one unit; with a field, one for each of its values.'),
        rate: costSchema('A factor on the price; with a field, one for each of its values.'),
        ...Object.fromEntries(Object.entries(RULE_KEYS).map(([key, own]) => [key, keySchema(own)])),
      },
    },
  },
};
