import { InvalidInputError } from '@margay/sdk';
import { missingColumns, sampleOf, typicalCell } from './layouts/advice';
import { chooseColumns, type Columns } from './layouts/columns';
import { LAYOUTS } from './layouts/layouts';
import { located } from './messages';
import type { ReadOptions } from './options';
import { csvTable } from './records/csv';
import { cellsIfValid, MAX_TITLE_LINES, possibleHeaders, type Header } from './records/csv-header';
import { jsonTable, parseObject } from './records/json-lines';
import type { Table } from './records/table';
import type { Lines } from './text/lines';

const SAMPLE_ROWS = 1000;

export interface FoundTable {
  readonly table: Table;
  readonly columns: Columns;
}

/** A file is JSON Lines if it is named so or begins like an object. Undefined for blank lines of JSON. */
export function findTable(
  file: string,
  head: readonly Lines[],
  options: ReadOptions,
): FoundTable | undefined {
  const lines = head.flatMap(({ lines }) => lines);
  const layout = LAYOUTS[options.layout];
  const filled = lines.findIndex((line) => line.trim() !== '');
  const first = lines[filled];
  if (layout.isLog || /\.(jsonl?|ndjson)(\.gz)?$/i.test(file) || first?.trimStart().startsWith('{')) {
    if (first === undefined) return undefined;
    try {
      return findJsonTable(file, first, options);
    } catch (error) {
      throw located(error, file, (head[0]?.first ?? 1) + filled);
    }
  }
  return findCsvTable(file, lines, options);
}

function findCsvTable(file: string, lines: readonly string[], options: ReadOptions): FoundTable {
  const { dialect = {} } = LAYOUTS[options.layout];
  const headers: Header[] = [];
  for (const header of possibleHeaders(lines)) {
    const columns = chooseColumns(header.names, false, options);
    if (columns.missing.length === 0) return { table: csvTable(file, header, dialect), columns };
    headers.push(header);
  }
  const width = ({ names }: Header): number => names.filter((name) => name !== '').length;
  const [likeliest] = headers.toSorted((one, other) => width(other) - width(one));
  const { line = 1, delimiter = ',', names = [] } = likeliest ?? {};
  const rows = lines.slice(line, line + SAMPLE_ROWS).map((text) => cellsIfValid(text, delimiter));
  const sample = names.map(
    (name, index) => [name, typicalCell(rows.map((cells) => cells[index] ?? ''))] as const,
  );
  const { missing } = chooseColumns(names, false, options);
  const reason = `no header with ${listed(missing)} in the first ${MAX_TITLE_LINES} lines.`;
  throw located(missingColumns(reason, sample, options), file, line);
}

function findJsonTable(file: string, line: string, options: ReadOptions): FoundTable {
  if (line.startsWith("{'")) {
    throw new InvalidInputError(
      "this is Python's notation, not JSON; for Ceilometer, add ?json to the publisher's URL",
    );
  }
  const first = parseObject(line);
  const table = jsonTable(file, first);
  const columns = chooseColumns(table.names, true, options);
  if (columns.missing.length === 0) return { table, columns };
  throw missingColumns(`the object lacks ${listed(columns.missing)}.`, sampleOf(first), options);
}

function listed(names: readonly string[]): string {
  if (names.length === 1) return `the column ${names.join()}`;
  return `the columns ${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;
}
