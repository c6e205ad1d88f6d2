import { isRecord } from '../data/json';
import { isMargayError } from '../errors';
import { Validator } from './checks';
import { commaList } from './readers';

const MOST_FAULTS = 1000;

export type FieldType =
  | 'text'
  | 'url'
  | 'path'
  | 'integer'
  | 'number'
  | 'decimal'
  | 'boolean'
  | 'time'
  | 'list'
  | 'dictionary'
  | 'object'
  | 'any';

/** One thing that is wrong with an input. */
export interface Fault {
  readonly kind: 'unknown' | 'missing' | 'invalid';
  readonly path: readonly (string | number)[];
  readonly reason: string;
  /** What was given. Left out for secrets and unknown keys. */
  readonly value?: unknown;
}

export interface ParseOptions {
  /**
   * What to do with a key that the shape lacks, at any depth. Default: `refuse`, which catches a person's
   * misspelling. `ignore` is for the reply of another service, which may gain keys at any time.
   */
  readonly unknownKeys?: 'refuse' | 'ignore';
}

/** Where a value stands in its input, and where its faults are gathered. */
export interface Place extends ParseOptions {
  readonly path: Fault['path'];
  readonly faults: Fault[];
}

/** A declared value. Make one with `field`. */
export interface Field<T> {
  readonly type: FieldType;
  readonly description?: string;
  readonly required?: boolean;
  readonly default?: unknown;
  readonly nullable?: boolean;
  readonly secret?: boolean;
  readonly min?: number;
  readonly max?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: RegExp;
  readonly choices?: readonly string[];
  readonly items?: Field<unknown>;
  readonly shape?: Shape;
  readonly checks: readonly PropertyDecorator[];
  readonly read: (raw: unknown, at: Place) => T;
}

/** Named fields. */
export type Shape = Readonly<Record<string, Field<unknown>>>;

/** What reading a shape gives. */
export type Values<S extends Shape> = { readonly [K in keyof S]: S[K] extends Field<infer T> ? T : never };

/** Reads `raw` by `shape` and finds all its faults. A field that has a fault is undefined in `values`. */
export function parseFields<S extends Shape>(
  shape: S,
  raw: unknown,
  options?: ParseOptions,
): { values: Values<S>; faults: Fault[] } {
  const faults: Fault[] = [];
  return { values: readShape(shape, raw, { path: [], faults, unknownKeys: options?.unknownKeys }), faults };
}

export function readShape<S extends Shape>(shape: S, raw: unknown, at: Place): Values<S> {
  const values: Record<string, unknown> = {};
  if (!isRecord(raw)) {
    at.faults.push({ kind: 'invalid', path: at.path, reason: 'must be an object' });
    return values as Values<S>;
  }
  for (const name of at.unknownKeys === 'ignore' ? [] : Object.keys(raw)) {
    if (Object.hasOwn(shape, name)) continue;
    at.faults.push({ kind: 'unknown', path: [...at.path, name], reason: 'is not a known key' });
  }
  for (const [name, field] of Object.entries(shape)) {
    values[name] = readField(field, Object.hasOwn(raw, name) ? raw[name] : undefined, inside(at, name));
  }
  return values as Values<S>;
}

export function readList<T>(items: Field<T>, raw: unknown, at: Place): NonNullable<T>[] {
  const given: unknown[] = Array.isArray(raw) ? raw : typeof raw === 'string' ? commaList(raw) : [raw];
  const values: NonNullable<T>[] = [];
  for (const [index, item] of given.entries()) {
    // A huge list of wrong items is refused without the cost of describing each.
    if (at.faults.length >= MOST_FAULTS) break;
    values.push(readField(items, item, inside(at, index), true) as NonNullable<T>);
  }
  return values;
}

function inside(at: Place, key: string | number): Place {
  return { path: [...at.path, key], faults: at.faults, unknownKeys: at.unknownKeys };
}

function readField(field: Field<unknown>, raw: unknown, at: Place, required = field.required): unknown {
  if (raw === null && field.nullable) return null;
  const given = raw ?? field.default;
  if (given === undefined) {
    if (required) at.faults.push({ kind: 'missing', path: at.path, reason: 'is required' });
    return undefined;
  }
  let reason: string | undefined;
  try {
    const value = field.read(given, at);
    reason = failedCheck(field, value);
    if (reason === undefined) return value;
  } catch (error) {
    if (!isMargayError(error, 'invalid')) throw error;
    reason = error.message;
  }
  at.faults.push({ kind: 'invalid', path: at.path, reason, ...(field.secret ? {} : { value: given }) });
  return undefined;
}

// class-validator attaches its rules to classes, so each field gets a class that holds one value.
const holders = new WeakMap<Field<unknown>, new () => object>();

function failedCheck(field: Field<unknown>, value: unknown): string | undefined {
  if (field.checks.length === 0) return undefined;
  let Holder = holders.get(field);
  if (!Holder) {
    holders.set(field, (Holder = class {}));
    for (const check of field.checks) check(Holder.prototype as object, 'value');
  }
  const [failure] = new Validator().validateSync(Object.assign(new Holder(), { value }));
  return failure && Object.values(failure.constraints ?? {}).join('; ');
}
