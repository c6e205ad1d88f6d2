import type { DataPoint, Period, Series } from '@margay/sdk';

/** One format of export. */
export interface Layout {
  readonly header: string;
  /** Does the work that the points of one scope, period and type share. The result gives a point's line. */
  lines(scopeId: string | null, period: Period, type: string): (point: DataPoint) => string;
}

// What a spreadsheet takes for a formula, also after blanks and in full-width signs.
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** A CSV cell that holds text. Null is an empty cell, and an apostrophe keeps a formula from running. */
export function textCell(text: string | null | undefined): string {
  if (!text) return '';
  const safe = FORMULA.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Remembers what `make` gives for as long as the series lives. */
export function perSeries(make: (series: Series) => string): (series: Series) => string {
  const known = new WeakMap<Series, string>();
  return (series) => {
    let text = known.get(series);
    if (text === undefined) known.set(series, (text = make(series)));
    return text;
  };
}
