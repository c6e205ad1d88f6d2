import type { INestApplicationContext } from '@nestjs/common';
import {
  addMonths,
  Bookkeeper,
  MONTH_PATTERN,
  now,
  parseFilters,
  windowOf,
  type Month,
  type Selection,
} from '@margay/core';
import { InvalidInputError, type Instant, type Period } from '@margay/sdk';
import { timeOption } from './option-values';

export interface WindowOptions {
  readonly month?: string;
  readonly begin?: string;
  readonly end?: string;
}

/** The options that choose stored points. */
export interface SelectionOptions extends WindowOptions {
  readonly scope?: string[];
  readonly filter?: string[];
}

const MONTHS_AGO = new Map([
  ['this', 0],
  ['last', 1],
]);

function isMonth(text: string): boolean {
  return MONTHS_AGO.has(text) || MONTH_PATTERN.test(text);
}

export function checkMonth(name: string, text = 'this'): void {
  if (!isMonth(text)) throw new InvalidInputError(`--${name}: must be a month such as 2026-11, this or last`);
}

/** Refuses a faulty window before the host has started. */
export function checkWindow({ month, begin, end }: WindowOptions): void {
  checkMonth('month', month);
  timeOption('begin', begin);
  timeOption('end', end);
}

/** Reads `2026-11`, `this` or `last`. Months are those of the statements, so they follow `[billing] timezone`. */
export async function monthOption(
  host: INestApplicationContext,
  name: string,
  text = 'this',
): Promise<Period & { month: Month }> {
  checkMonth(name, text);
  const ago = MONTHS_AGO.get(text);
  const { calendar } = await host.get(Bookkeeper).open();
  const month = ago === undefined ? text : addMonths(calendar.monthAt(now()), -ago);
  return { ...calendar.boundsOf(month), month };
}

/** Reads a time, or a month, which stands for its first moment. */
export async function startOption(
  host: INestApplicationContext,
  name: string,
  text: string | undefined,
): Promise<Instant | undefined> {
  return text && isMonth(text) ? (await monthOption(host, name, text)).begin : timeOption(name, text);
}

/** The bounds of `--month`, or else those that `--begin` and `--end` give. */
export async function boundsOption(
  host: INestApplicationContext,
  options: WindowOptions,
): Promise<Partial<Period>> {
  if (options.month === undefined)
    return { begin: timeOption('begin', options.begin), end: timeOption('end', options.end) };
  const { begin, end } = await monthOption(host, 'month', options.month);
  return { begin, end };
}

export async function selectionOption(
  host: INestApplicationContext,
  options: SelectionOptions,
): Promise<Selection> {
  const window = windowOf(await boundsOption(host, options));
  return { ...window, scopeIds: options.scope, filters: parseFilters(options.filter ?? []) };
}
