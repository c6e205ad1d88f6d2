import { isRecord } from '../data/json';

/** A JSON Schema, in the dialect of OpenAPI 3.1. */
export type JsonSchema = Readonly<Record<string, unknown>>;

/** One value in a reply. Make one with {@link schema}. Immutable: each method gives a new one. */
export class ValueSchema {
  constructor(
    readonly json: JsonSchema,
    readonly isOptional = false,
  ) {}

  orNull(): ValueSchema {
    const { description, ...value } = this.json;
    return new ValueSchema({ description, anyOf: [value, { type: 'null' }] }, this.isOptional);
  }

  /** Its key may be absent from the object that holds it. */
  optional(): ValueSchema {
    return new ValueSchema(this.json, true);
  }

  describe(description: string): ValueSchema {
    return new ValueSchema({ ...this.json, description }, this.isOptional);
  }
}

/** An object that has exactly these keys. */
export interface ObjectSchema {
  readonly [key: string]: BodySchema;
}

export type BodySchema = ValueSchema | ObjectSchema;

export function toJsonSchema(body: BodySchema): JsonSchema {
  return valueOf(body).json;
}

// Not `instanceof`: a plugin may bring its own copy of the SDK.
const isObjectSchema = (body: BodySchema): body is ObjectSchema => isRecord(body);

function valueOf(body: BodySchema): ValueSchema {
  if (!isObjectSchema(body)) return body;
  const members = Object.entries(body).map(([key, member]) => [key, valueOf(member)] as const);
  return new ValueSchema({
    type: 'object',
    properties: Object.fromEntries(members.map(([key, { json }]) => [key, json])),
    required: members.filter(([, { isOptional }]) => !isOptional).map(([key]) => key),
    additionalProperties: false,
  });
}

/** Describes what a route sends, where `field` reads what it is sent. A key is present and not null by default. */
export const schema = {
  text: new ValueSchema({ type: 'string' }),
  integer: new ValueSchema({ type: 'integer' }),
  /** A `Decimal`, which is sent as a JSON number with every digit. */
  decimal: new ValueSchema({ type: 'number', format: 'decimal' }),
  boolean: new ValueSchema({ type: 'boolean' }),
  /** ISO 8601 with a zone, as `formatTime` and `formatLocalTime` give it. */
  time: new ValueSchema({ type: 'string', format: 'date-time' }),
  null: new ValueSchema({ type: 'null' }),
  any: new ValueSchema({}),

  choice: (choices: readonly string[]): ValueSchema => new ValueSchema({ type: 'string', enum: choices }),

  list: (items: BodySchema): ValueSchema => new ValueSchema({ type: 'array', items: toJsonSchema(items) }),

  /** An object with any keys. */
  dictionary: (values: BodySchema): ValueSchema =>
    new ValueSchema({ type: 'object', additionalProperties: toJsonSchema(values) }),

  /** Needed only to call a method: elsewhere the plain object will do. */
  object: (members: ObjectSchema): ValueSchema => valueOf(members),

  anyOf: (...forms: BodySchema[]): ValueSchema => new ValueSchema({ anyOf: forms.map(toJsonSchema) }),
};
