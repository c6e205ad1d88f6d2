import { schema, type BodySchema, type ObjectSchema } from '@margay/sdk';

export const BARE_TIME = schema.text.describe('UTC, with no zone.');

/** The reply to `PAGE_FIELDS`. */
export function pageOf(row: BodySchema): ObjectSchema {
  return { total: schema.integer.describe('On all pages.'), results: schema.list(row) };
}
