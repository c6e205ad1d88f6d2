import { field } from '@margay/sdk';
import type * as ClassValidator from 'class-validator';

// class-validator's index would load 300 files at every start.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { ArrayMaxSize } = require('class-validator/cjs/decorator/array/ArrayMaxSize') as typeof ClassValidator;

/** A check for a list field. */
export function atMostItems(limit: number): PropertyDecorator {
  return ArrayMaxSize(limit, { message: `may have at most ${limit} items` });
}

export const NOTHING_FOUND = 'No resource found for provided filters.';

/** What fits a name column of the database. */
export const NAME = { minLength: 1, maxLength: 255 } as const;

const MAX_LIST_ITEMS = 30_000;

/** A list of names that narrows a selection. */
export function nameList(description: string) {
  const checks = [atMostItems(MAX_LIST_ITEMS)];
  return field.list(field.text(), { description, checks });
}

export function unlessEmpty<T>(list: T[] | undefined): T[] | undefined {
  return list?.length ? list : undefined;
}

export const PAGE_FIELDS = {
  offset: field.integer({ default: 0, min: 0, description: 'How many results to skip.' }),
  limit: field.integer({ default: 100, min: 1, description: 'Most results to give.' }),
};
