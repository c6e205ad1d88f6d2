import { splitCells } from './csv-cells';

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly names: readonly string[];
}

export const MAX_TITLE_LINES = 50;
const DELIMITERS = [',', ';', '\t', '|'];

/** Every way to read one of the first lines as a header, since a sheet may have a title. */
export function* possibleHeaders(lines: readonly string[]): Iterable<Header> {
  for (const [index, text] of lines.slice(0, MAX_TITLE_LINES).entries())
    for (const delimiter of DELIMITERS)
      yield { line: index + 1, delimiter, names: cellsIfValid(text, delimiter) };
}

export function cellsIfValid(line: string, delimiter: string): string[] {
  try {
    return splitCells(line, delimiter) ?? [];
  } catch {
    // A title, or the header split at the wrong character, need not be valid CSV.
    return [];
  }
}
