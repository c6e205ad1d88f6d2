import type { Decimal } from '../data/decimal';
import type { Instant } from '../data/time';
import { IsIn, IsUrl, Matches, Max, MaxLength, Min, MinLength } from './checks';
import * as read from './readers';
import { readList, readShape, type Field, type FieldType, type Shape, type Values } from './shape';

export interface FieldOptions {
  /** One sentence for the sample configuration, the reference and the OpenAPI document. */
  readonly description?: string;
  readonly required?: boolean;
  /** Used when no value is given, and read like a given one. */
  readonly default?: unknown;
  /** Keep an explicit null. By default null means "not given". */
  readonly nullable?: boolean;
  /** The value never appears in a message. */
  readonly secret?: boolean;
  /** Further class-validator decorators for the value that was read, such as `IsEmail()`. */
  readonly checks?: readonly PropertyDecorator[];
}

export interface TextOptions extends FieldOptions {
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: RegExp;
}

export interface RangeOptions extends FieldOptions {
  readonly min?: number;
  readonly max?: number;
}

/** The type of a field's value, given its options. */
export type FieldValue<T, O> =
  | T
  | (O extends { required: true } | { default: unknown } ? never : undefined)
  | (O extends { nullable: true } ? null : never);

type Details = Partial<Field<unknown>>;

function make<T, O extends FieldOptions>(
  type: FieldType,
  options: O | undefined,
  reader: Field<T>['read'],
  { checks = [], ...details }: Details = {},
): Field<FieldValue<T, O>> {
  return { ...options, ...details, type, read: reader, checks: [...checks, ...(options?.checks ?? [])] };
}

function rangeChecks({ min, max }: RangeOptions = {}): Details {
  const checks = [];
  if (min !== undefined) checks.push(Min(min, { message: `must be at least ${min}` }));
  if (max !== undefined) checks.push(Max(max, { message: `must be at most ${max}` }));
  return { checks };
}

function textChecks({ minLength, maxLength, pattern }: TextOptions = {}): Details {
  const checks = [];
  if (minLength) checks.push(MinLength(minLength, { message: `must have at least ${minLength} characters` }));
  if (maxLength) checks.push(MaxLength(maxLength, { message: `must have at most ${maxLength} characters` }));
  if (pattern) checks.push(Matches(pattern, { message: `must match ${pattern.source}` }));
  return { checks };
}

const HTTP_URL = IsUrl(
  { protocols: ['http', 'https'], require_protocol: true, require_tld: false, allow_underscores: true },
  { message: 'must be a URL that begins with http:// or https://' },
);

/**
 * Declares a value that comes from outside: an option, a metric's `extra_args`, or a route's input.
 * Each kind reads both its text form, as in a configuration file or a query, and its JSON or YAML form.
 */
export const field = {
  text: <const O extends TextOptions = object>(options?: O): Field<FieldValue<string, O>> =>
    make('text', options, read.text, textChecks(options)),

  url: <const O extends FieldOptions = object>(options?: O): Field<FieldValue<string, O>> =>
    make('url', options, read.text, { checks: [HTTP_URL] }),

  /** A file or folder. In a configuration file, a relative one is taken from that file's folder. */
  path: <const O extends FieldOptions = object>(options?: O): Field<FieldValue<string, O>> =>
    make('path', options, read.text),

  choice: <const C extends string, const O extends FieldOptions = object>(
    choices: readonly C[],
    options?: O,
  ): Field<FieldValue<C, O>> =>
    make('text', options, (raw) => read.text(raw) as C, {
      choices,
      checks: [IsIn(choices, { message: `should be one of: ${choices.join(', ')}` })],
    }),

  integer: <const O extends RangeOptions = object>(options?: O): Field<FieldValue<number, O>> =>
    make('integer', options, read.integer, rangeChecks(options)),

  /** For time-outs and the like. Never for money or usage: that is `decimal`. */
  number: <const O extends RangeOptions = object>(options?: O): Field<FieldValue<number, O>> =>
    make('number', options, read.number, rangeChecks(options)),

  decimal: <const O extends FieldOptions = object>(options?: O): Field<FieldValue<Decimal, O>> =>
    make('decimal', options, read.decimal),

  boolean: <const O extends FieldOptions = object>(options?: O): Field<FieldValue<boolean, O>> =>
    make('boolean', options, read.boolean),

  /** ISO 8601; UTC unless it names a zone. */
  time: <const O extends FieldOptions = object>(options?: O): Field<FieldValue<Instant, O>> =>
    make('time', options, read.time),

  /** An array, or text with commas between the items. The items of an array are never split. */
  list: <T, const O extends FieldOptions = object>(
    items: Field<T>,
    options?: O,
  ): Field<FieldValue<NonNullable<T>[], O>> =>
    make(
      'list',
      options,
      (raw, at) => readList(options?.secret ? { ...items, secret: true } : items, raw, at),
      { items },
    ),

  /** An object of texts, or `k:v,k:v`. */
  dictionary: <const O extends FieldOptions = object>(
    options?: O,
  ): Field<FieldValue<Readonly<Record<string, string>>, O>> => make('dictionary', options, read.dictionary),

  object: <S extends Shape, const O extends FieldOptions = object>(
    shape: S,
    options?: O,
  ): Field<FieldValue<Values<S>, O>> =>
    make('object', options, (raw, at) => readShape(shape, raw, at), { shape }),

  /** Anything else. `reader` throws an `InvalidInputError` that gives the reason. */
  custom: <T, const O extends FieldOptions = object>(
    reader: (raw: unknown) => T,
    options?: O,
  ): Field<FieldValue<T, O>> => make('any', options, (raw) => reader(raw)),
};
