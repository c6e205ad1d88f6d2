import { InvalidInputError } from '../errors';

const NUMBER_TAG = Symbol.for('margay.json-number');
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** A number kept as it was written, so that `2.0` stays apart from `2` and no digit is lost. */
export class JsonNumber {
  constructor(readonly text: string) {
    if (!JSON_NUMBER.test(text)) throw new InvalidInputError(`not a JSON number: ${text.slice(0, 80)}`);
    Object.freeze(this);
  }

  toString(): string {
    return this.text;
  }
}
Object.defineProperty(JsonNumber.prototype, NUMBER_TAG, { value: true });

/** Use this in place of `instanceof`: it also recognises numbers from another copy of the SDK. */
export function isJsonNumber(value: unknown): value is JsonNumber {
  return typeof value === 'object' && value !== null && NUMBER_TAG in value;
}
