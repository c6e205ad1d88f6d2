import type { Column, Period, Run } from '@margay/sdk';

/** One format of export. A point's line is a head and a tail. */
export interface Layout {
  readonly header: string;
  /** What the points of one scope, period and type share. */
  head(scopeId: string | null, period: Period, type: string): string;
  /** Does the work on a column's labels. The result gives what the points of a run share. */
  tails(column: Column): (run: Run) => string;
}

// What a spreadsheet takes for a formula, also after blanks and in full-width signs.
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** A CSV cell that holds text. Null is an empty cell, and an apostrophe keeps a formula from running. */
export function textCell(text: string | null | undefined): string {
  if (!text) return '';
  const safe = FORMULA.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
