import { schema, toJsonSchema } from './schema';

it('requires every key of an object but the optional ones, and allows no other', () => {
  const body = { id: schema.integer, note: schema.text.optional().describe('Why.').orNull() };
  expect(toJsonSchema(schema.list(body))).toEqual({
    type: 'array',
    items: {
      type: 'object',
      properties: {
        id: { type: 'integer' },
        note: { description: 'Why.', anyOf: [{ type: 'string' }, { type: 'null' }] },
      },
      required: ['id'],
      additionalProperties: false,
    },
  });
});

it('takes keys that are named like its own members', () => {
  expect(toJsonSchema({ json: schema.any, isOptional: schema.boolean }).required).toEqual([
    'json',
    'isOptional',
  ]);
});
