import type * as ClassValidator from 'class-validator';

// class-validator's index would load 300 files at every start.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const { ArrayMaxSize } = require('class-validator/cjs/decorator/array/ArrayMaxSize') as typeof ClassValidator;

/** A check for a list field. */
export function atMostItems(limit: number): PropertyDecorator {
  return ArrayMaxSize(limit, { message: `may have at most ${limit} items` });
}
