import { ACCOUNT_FIELDS, PLAN_FIELDS } from '@margay/core';
import type { JsonSchema, Shape } from '@margay/sdk';
import { objectSchemaOf } from '../openapi/schema';

const byName = (shape: Shape) => ({
  type: ['object', 'null'],
  additionalProperties: { ...objectSchemaOf(shape), type: ['object', 'null'] },
});

/** For editors. Margay itself also checks what holds between the fields. */
export function billingFileSchema(): JsonSchema {
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'Margay billing file',
    type: 'object',
    properties: { version: { const: 1 }, plans: byName(PLAN_FIELDS), accounts: byName(ACCOUNT_FIELDS) },
    required: ['version'],
    additionalProperties: false,
  };
}
