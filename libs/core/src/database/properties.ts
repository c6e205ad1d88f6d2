/** The kinds of property that entities are made of. */
export const PROPERTY = {
  text: { type: 'string' },
  integer: { type: 'integer' },
  optionalInteger: { type: 'integer', nullable: true },
  flag: { type: 'boolean' },
} as const;
