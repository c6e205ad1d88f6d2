import type { LabelsInput } from '@margay/sdk';
import type { Lines } from '../text/lines';

/** One row of a file. It is valid only during the call that it is passed to. */
export interface Row {
  readonly line: number;
  /** The length of its text. */
  readonly size: number;
  /** The text in a column or at a path into one; empty if there is none. */
  cell(name: string): string;
  /** Its labels as one text, equal for equal labels. Call it last. */
  packLabels(): string;
}

/** The rows of a CSV or JSON Lines file. */
export interface Table {
  /** Undefined for JSON Lines. */
  readonly delimiter?: string;
  /** The header, or the keys of the first object. */
  readonly names: readonly string[];
  /** `consumed` are the columns that are no labels. */
  open(consumed: readonly string[]): TableReader;
}

export interface TableReader {
  read(lines: Lines, visit: (row: Row) => void): void;
  /** Throws if the file has ended inside a row. */
  end(): void;
  readonly unpackLabels: (packed: string) => LabelsInput;
}
