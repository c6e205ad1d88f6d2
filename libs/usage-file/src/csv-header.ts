import { InvalidInputError } from '@margay/sdk';
import { parse } from 'csv-parse/sync';
import { placeOf, plainName, quoted } from './usage';

/** Where a file's header stands, and which column holds what. */
export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly cells: readonly string[];
  /** One column, or a date's and a time of day's. */
  readonly time: readonly number[];
  readonly metric: number;
  readonly value: number;
  readonly labels: readonly (readonly [name: string, column: number])[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 50;
const LABEL_PREFIX = /^label:\s*/i;

/** Finds the header, below whatever title the sheet has. */
export function findHeader(text: string, file: string): Header {
  for (const [index, line] of text.split('\n', MAX_TITLE_LINES).entries()) {
    for (const delimiter of DELIMITERS) {
      const cells = splitLine(line, delimiter);
      const columns = columnsOf(cells);
      if (!columns) continue;
      const names = cells.map(plainName).filter((name) => name !== '');
      const repeated = names.find((name, column) => names.indexOf(name) !== column);
      if (repeated === undefined) return { line: index + 1, delimiter, cells, ...columns };
      throw new InvalidInputError(`${placeOf(file, index + 1)}: two columns are named ${quoted(repeated)}`);
    }
  }
  throw new InvalidInputError(
    `${placeOf(file, 1)}: no header with the columns time, metric and value in the first ${MAX_TITLE_LINES} lines`,
  );
}

function splitLine(line: string, delimiter: string): string[] {
  try {
    return parse(line, { delimiter, trim: true })[0] ?? [];
  } catch {
    // A title, or the header split at the wrong character, need not be valid CSV.
    return [];
  }
}

function columnsOf(
  cells: readonly string[],
): Pick<Header, 'time' | 'metric' | 'value' | 'labels'> | undefined {
  const names = cells.map(plainName);
  const find = (...choices: string[]): number[] =>
    choices.map((name) => names.indexOf(name)).filter((column) => column >= 0);
  const time =
    names.includes('timestamp') && !names.includes('time') ? find('timestamp') : find('date', 'time');
  const [metric] = find('metric');
  const [value] = find('value', 'quantity', 'qty');
  if (time.length === 0 || metric === undefined || value === undefined) return undefined;
  const labels = cells
    .map((cell, column) => [cell.trim().replace(LABEL_PREFIX, ''), column] as const)
    .filter(([name, column]) => name !== '' && ![...time, metric, value].includes(column));
  return { time, metric, value, labels };
}
