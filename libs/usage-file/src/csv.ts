import { InvalidInputError, messageOf } from '@margay/sdk';
import { parse } from 'csv-parse/sync';
import { findHeader, type Header } from './csv-header';
import { detectDateOrder, timeReader } from './dates';
import { detectDecimalMark, readSheetNumber, type DecimalMark } from './numbers';
import type { FileOptions } from './options';
import { SeriesTable } from './series-table';
import { located, placeOf, type RowSeries } from './usage';

interface SheetRow {
  readonly line: number;
  readonly cells: readonly string[];
  readonly time: string;
  readonly value: string;
}

export function readCsv(text: string, file: string, options: FileOptions): RowSeries[] {
  const header = findHeader(text, file);
  const rows = dataRows(text, file, header);
  const readTime = timeReader(options.timezone, options.date_order ?? detectDateOrder(column(rows, 'time')));
  const mark = options.decimal_mark ?? detectDecimalMark(column(rows, 'value')) ?? impliedMark(header, rows);
  const table = new SeriesTable(file);
  for (const row of rows) {
    const { line, cells } = row;
    try {
      checkWidth(cells, header, row === rows.at(-1) && !text.endsWith('\n'));
      const labelCells = header.labels.map(([, index]) => cells[index] ?? '');
      table.add({
        line,
        time: readTime(row.time),
        metric: cells[header.metric]?.trim() ?? '',
        value: readSheetNumber(row.value, mark),
        labelKey: labelCells.join('\0'),
        labels: () => Object.fromEntries(header.labels.map(([name], index) => [name, labelCells[index]])),
      });
    } catch (error) {
      throw located(error, file, line);
    }
  }
  return table.all();
}

function* column(rows: readonly SheetRow[], name: 'time' | 'value'): Iterable<string> {
  for (const row of rows) yield row[name];
}

/** Where commas part the columns and no number holds one, `1.234` has a decimal point. */
function impliedMark({ delimiter }: Header, rows: readonly SheetRow[]): DecimalMark | undefined {
  return delimiter === ',' && !rows.some(({ value }) => value.includes(',')) ? 'point' : undefined;
}

/** The rows below the header, without empty ones and repeats of the header. */
function dataRows(text: string, file: string, header: Header): SheetRow[] {
  const rows: SheetRow[] = [];
  let next = header.line + 1;
  for (const cells of records(text, file, header)) {
    const line = next++;
    for (const cell of cells) if (cell.includes('\n')) next += cell.split('\n').length - 1;
    if (cells.every((cell) => cell.trim() === '')) continue;
    if (header.cells.every((name, index) => name === cells[index])) continue;
    const time = header.time.map((index) => cells[index]?.trim() ?? '').join(' ');
    rows.push({ line, cells, time: time.trim(), value: cells[header.value]?.trim() ?? '' });
  }
  return rows;
}

function records(text: string, file: string, { line, delimiter }: Header): string[][] {
  const body = text.slice(text.split('\n', line).join('\n').length + 1);
  // With no quotes there is nothing to parse, and splitting is several times quicker.
  if (!body.includes('"'))
    return body.split('\n').map((row) => row.split(delimiter).map((cell) => cell.trim()));
  try {
    return parse(body, { delimiter, record_delimiter: '\n', trim: true, relax_column_count: true });
  } catch (cause) {
    const {
      lines = 1,
      records: complete = 0,
      code,
    } = cause as { lines?: number; records?: number; code?: string };
    const [at, reason] =
      code === 'CSV_QUOTE_NOT_CLOSED'
        ? [complete + 1, 'a quote opened here or below is never closed']
        : [
            lines,
            `${messageOf(cause).split(':')[0]}; put the cell in quotes and double the quotes inside it`,
          ];
    throw new InvalidInputError(`${placeOf(file, line + at)}: ${reason}`, { cause });
  }
}

function checkWidth(cells: readonly string[], header: Header, mayBeCut: boolean): void {
  const width = header.cells.findLastIndex((name) => name !== '') + 1;
  if (cells.length > width && cells.slice(width).some((cell) => cell !== '')) {
    throw new InvalidInputError(
      `the row has more cells than the header's ${width}; put quotes around a cell that holds ${JSON.stringify(header.delimiter)}`,
    );
  }
  if (mayBeCut && cells.length < width) throw new InvalidInputError('the file ends in the middle of a row');
}
