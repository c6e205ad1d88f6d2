import type { Field, FieldType, JsonSchema, Shape } from '@margay/sdk';

const TYPES: Record<FieldType, JsonSchema> = {
  text: { type: 'string' },
  url: { type: 'string', format: 'uri' },
  path: { type: 'string' },
  integer: { type: 'integer' },
  number: { type: 'number' },
  decimal: { type: ['number', 'string'], pattern: String.raw`^-?\d+(\.\d+)?([eE][+-]?\d+)?$` },
  boolean: { type: 'boolean' },
  time: { type: 'string', format: 'date-time' },
  list: { type: 'array' },
  dictionary: { type: 'object', additionalProperties: { type: 'string' } },
  object: {},
  any: {},
};

/** A field as JSON Schema. */
export function schemaOf(field: Field<unknown>): JsonSchema {
  const base = field.shape ? objectSchemaOf(field.shape) : TYPES[field.type];
  return {
    ...base,
    ...(field.nullable && base.type ? { type: [base.type, 'null'].flat() } : {}),
    ...(field.secret ? { format: 'password' } : {}),
    description: field.description,
    default: field.default,
    enum: field.choices && [...field.choices, ...(field.nullable ? [null] : [])],
    minimum: field.min,
    maximum: field.max,
    minLength: field.minLength,
    maxLength: field.maxLength,
    // JSON Schema has no flags, and without its `i` a pattern would refuse too much.
    ...(field.pattern && !field.pattern.ignoreCase ? { pattern: field.pattern.source } : {}),
    items: field.items && schemaOf(field.items),
  };
}

export function objectSchemaOf(shape: Shape): JsonSchema {
  const fields = Object.entries(shape);
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(([name, field]) => [name, schemaOf(field)])),
    required: fields.filter(([, field]) => field.required).map(([name]) => name),
    additionalProperties: false,
  };
}
