import { InvalidInputError, labelText, toLabels, type LabelsInput } from '@margay/sdk';
import { FileFault, located, quoted } from '../messages';
import { memberAt, plainName, spellingOf } from '../names';
import { detached, MAX_ROW_LENGTH, type Lines } from '../text/lines';
import { splitCells } from './csv-cells';
import type { Header } from './csv-header';
import type { Row, Table, TableReader } from './table';

export interface Dialect {
  /** With this delimiter, quotes are text like any other. */
  readonly unquotedWith?: string;
  /** Columns that may hold the delimiter. A row's surplus cells belong to it, if the file has just one. */
  readonly freeText?: readonly string[];
}

const LABEL_PREFIX = /^label:\s*/i;
const UNCLOSED = 'a quote opened here or below is never closed';

export function csvTable(file: string, header: Header, dialect: Dialect): Table {
  const plain = header.names.map(plainName).filter((name) => name !== '');
  const repeated = plain.find((name, column) => plain.indexOf(name) !== column);
  if (repeated !== undefined)
    throw new FileFault(file, header.line, `two columns are named ${quoted(repeated)}`);
  const names = header.names.map(detached);
  return {
    ...header,
    names,
    open: (consumed) => new CsvReader(file, { ...header, names }, dialect, consumed),
  };
}

class CsvReader implements TableReader, Row {
  line = 0;
  size = 0;
  readonly unpackLabels: (packed: string) => LabelsInput;
  private cells: string[] = [];
  /** The lines of a row whose quote is still open. */
  private begun?: string;
  private readonly columns = new Map<string, number>();
  private readonly labelColumns: number[];
  private readonly width: number;
  private readonly isUnquoted: boolean;

  constructor(
    private readonly file: string,
    private readonly header: Header,
    private readonly dialect: Dialect,
    consumed: readonly string[],
  ) {
    const { names } = header;
    const taken = consumed.map((name) => this.columnOf(name));
    const labels = names
      .map((name, column) => [name.trim().replace(LABEL_PREFIX, ''), column] as const)
      .filter(([name, column]) => name !== '' && !taken.includes(column));
    this.labelColumns = labels.map(([, column]) => column);
    this.unpackLabels = unpacker(labels.map(([name]) => name));
    this.isUnquoted = dialect.unquotedWith === header.delimiter;
    this.width = names.findLastIndex((name) => name !== '') + 1;
  }

  cell(name: string): string {
    const column = this.columnOf(name);
    if (column >= 0) return this.cells[column] ?? '';
    if (!name.includes('.')) return '';
    const row = Object.fromEntries(this.header.names.map((heading, index) => [heading, this.cells[index]]));
    return labelText(toLabels({ found: memberAt(row, name) }).found) ?? '';
  }

  packLabels(): string {
    return this.labelColumns.map((column) => this.cells[column] ?? '').join('\0');
  }

  read({ first, lines, unended }: Lines, visit: (row: Row) => void): void {
    try {
      for (let index = Math.max(0, this.header.line + 1 - first); index < lines.length; index++) {
        if (this.begun === undefined) this.line = first + index;
        if (!this.split(lines[index] as string) || this.isFiller()) continue;
        if (this.cells.length !== this.width) this.fitWidth(unended);
        visit(this);
      }
    } catch (error) {
      throw located(error, this.file, this.line);
    }
  }

  end(): void {
    if (this.begun !== undefined) throw new FileFault(this.file, this.line, UNCLOSED);
  }

  /** Whether this line ends a row. */
  private split(line: string): boolean {
    const text = this.begun === undefined ? line : `${this.begun}\n${line}`;
    if (text.length > MAX_ROW_LENGTH) throw new InvalidInputError(UNCLOSED);
    const staysOpen = this.begun !== undefined && line.split('"').length % 2 === 1;
    const hasQuotes = !this.isUnquoted && !staysOpen && text.includes('"');
    const cells = staysOpen ? undefined : splitCells(text, this.header.delimiter, hasQuotes);
    this.begun = cells ? undefined : text;
    this.size = text.length;
    this.cells = cells ?? [];
    return cells !== undefined;
  }

  /** An empty row, or the header again. */
  private isFiller(): boolean {
    const { cells } = this;
    return (
      cells.every((cell) => cell.trim() === '') ||
      this.header.names.every((name, index) => name === cells[index])
    );
  }

  private fitWidth(mayBeCut = false): void {
    const { cells, width, header } = this;
    if (mayBeCut && cells.length < width) throw new InvalidInputError('the file ends in the middle of a row');
    const [free, other] = (this.dialect.freeText ?? [])
      .map((name) => this.columnOf(name))
      .filter((at) => at >= 0);
    const surplus = cells.length - header.names.length;
    if (surplus > 0 && free !== undefined && other === undefined) {
      cells.splice(free, surplus + 1, cells.slice(free, free + surplus + 1).join(header.delimiter));
    }
    if (cells.slice(width).every((cell) => cell === '')) return;
    const advice = this.isUnquoted ? 'leave out a column' : 'put quotes around a cell';
    throw new InvalidInputError(
      `the row has more cells than the header's ${width}; ${advice} that holds ${JSON.stringify(header.delimiter)}`,
    );
  }

  private columnOf(name: string): number {
    let column = this.columns.get(name);
    if (column === undefined) {
      const { names } = this.header;
      const heading =
        spellingOf(name, names) ?? spellingOf(`label:${name}`, names) ?? spellingOf(`label: ${name}`, names);
      this.columns.set(name, (column = heading === undefined ? -1 : names.indexOf(heading)));
    }
    return column;
  }
}

/** Apart from the reader, because the index keeps it and must not keep the last lines read. */
function unpacker(names: readonly string[]): (packed: string) => LabelsInput {
  return (packed) => {
    const cells = packed.split('\0');
    return Object.fromEntries(names.map((name, index) => [name, cells[index]]));
  };
}
