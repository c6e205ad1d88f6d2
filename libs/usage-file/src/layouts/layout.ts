import type { Instant } from '@margay/sdk';
import type { Dialect } from '../records/csv';
import type { Row } from '../records/table';
import type { Notation } from '../text/notation';

/** A level is held for a time, like 4 CPUs. An amount is consumed. A counter is a running total. */
export type Kind = 'level' | 'amount' | 'counter';

/** When a row applies. An instant ends where it begins. */
export interface Span {
  readonly begin: Instant;
  readonly end: Instant;
  /** It had not ended when the file was written. */
  readonly running?: boolean;
}

/** The value of a row that has none. */
export const NO_VALUE = '';

/** The columns that hold what is no label. Each list gives other names for one column, the best first. */
export interface ColumnNames {
  readonly time: readonly string[];
  readonly end?: readonly string[];
  readonly metric?: readonly string[];
  readonly value?: readonly string[];
  /** Used unless the row has a column named as the scope key, or that key has been chosen. */
  readonly scope?: readonly string[];
  readonly unit?: readonly string[];
}

/** How one program writes usage. The options that name columns override it. */
export interface Layout {
  readonly columns: ColumnNames;
  /** Columns by which its files are recognised. A file must have the first. */
  readonly signature?: readonly (readonly string[])[];
  /** Those of these columns that a file has identify a row. */
  readonly id?: readonly string[];
  /** Patterns of file names, beyond the usual. */
  readonly include?: readonly string[];
  readonly dialect?: Dialect;
  /** JSON Lines that only grow at the end, and are renamed when they are rotated. */
  readonly isLog?: boolean;
  /** The program writes rows without a value or a scope. They make a notice, and hold nothing back. */
  readonly hasBlanks?: boolean;
  /** Columns that change with every row and say nothing of what was used. */
  readonly noise?: readonly string[];
  /** A column with a JSON object, whose keys may be named as labels without a path. */
  readonly tags?: string;
  /** The column that the label `id` stands for, and that tells a counter's series apart. */
  readonly resource?: string;
  /** Undoes the program's own escapes. */
  readonly clean?: (cell: string) => string;
  /** Undefined for a row that stands for no usage. */
  span?(row: Row, notation: Notation, writtenAt: Instant): Span | undefined;
  /** For a layout with a column for each metric: which columns those are. */
  isMetric?(column: string): boolean;
  /** The metrics in one of those cells, if it is not one plain number. */
  metricsIn?(column: string, cell: string): Iterable<readonly [metric: string, value: string]>;
  kindOf?(metric: string, row: Row): Kind | undefined;
}
