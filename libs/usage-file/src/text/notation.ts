import type { Instant } from '@margay/sdk';
import { dateOrderOf, needsDateOrder, timeReader, type DateOrder } from './dates';
import { decimalMarkOf, readPlainNumber, readSheetNumber, type DecimalMark } from './numbers';

/** Reads times and numbers as one file writes them. */
export interface Notation {
  time(cell: string): Instant;
  /** A plain decimal, or `NaN`. */
  number(cell: string): string;
}

/** What is known of a file's notation. Null where the whole file has been searched in vain. */
export interface Conventions {
  order?: DateOrder | null;
  mark?: DecimalMark | null;
}

/** A cell can be read in two ways, and a later one may settle which. */
export class Undecided extends Error {
  constructor(readonly question: keyof Conventions) {
    super(question);
  }
}

/** `delimiter` is undefined for JSON, whose numbers have one spelling. */
export function notationOf(known: Conventions, timezone: string, delimiter: string | undefined): Notation {
  const readTime = timeReader(timezone, known.order ?? undefined);
  let { mark } = known;
  const sheetNumber = (cell: string): string => {
    if (mark === undefined) {
      const shown = decimalMarkOf(cell);
      if (shown === 'either') throw new Undecided('mark');
      mark = shown;
    }
    return readSheetNumber(cell, mark ?? undefined);
  };
  return {
    time(cell) {
      if (known.order === undefined && needsDateOrder(cell)) throw new Undecided('order');
      return readTime(cell);
    },
    number: delimiter === undefined ? readPlainNumber : sheetNumber,
  };
}

/** Stands in for a notation, and notes the first cells that can be read in one way only. */
export class NotationSurvey implements Notation {
  readonly shown: Conventions = {};
  private hasComma = false;

  time(cell: string): Instant {
    this.shown.order ??= dateOrderOf(cell);
    return 0;
  }

  number(cell: string): string {
    const mark = decimalMarkOf(cell);
    if (mark !== 'either') this.shown.mark ??= mark;
    this.hasComma ||= cell.includes(',');
    return '0';
  }

  answer(question: keyof Conventions, delimiter: string | undefined): Conventions {
    if (question === 'order') return { order: this.shown.order ?? null };
    // Where commas part the columns and no number holds one, `1.234` has a decimal point.
    return { mark: this.shown.mark ?? (delimiter === ',' && !this.hasComma ? 'point' : null) };
  }
}
