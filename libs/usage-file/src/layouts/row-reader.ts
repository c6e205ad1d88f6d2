import { formatTime, InvalidInputError, type Instant } from '@margay/sdk';
import type { ReadOptions } from '../options';
import type { Row } from '../records/table';
import { readDuration } from '../text/durations';
import type { Notation } from '../text/notation';
import type { Columns } from './columns';
import { NO_VALUE, type Kind, type Layout, type Span } from './layout';
import { LAYOUTS } from './layouts';

export interface Measurement {
  readonly metric: string;
  /** A plain decimal, `NaN` or `NO_VALUE`. */
  readonly value: string;
  readonly kind: Kind | undefined;
}

/** What one row says. */
export interface UsageRow {
  readonly line: number;
  readonly size: number;
  readonly span: Span;
  /** Empty if it names none. */
  readonly scopeId: string;
  /** Equal for rows that count once. Empty if it has none. */
  readonly id: string;
  readonly unit: string;
  readonly labels: string;
  readonly measurements: readonly Measurement[];
}

/** Reads the rows of one file by its columns. */
export class RowReader {
  private readonly layout: Layout;

  constructor(
    private readonly columns: Columns,
    private readonly options: ReadOptions,
    private readonly notation: Notation,
    private readonly writtenAt: Instant,
  ) {
    this.layout = LAYOUTS[options.layout];
  }

  /** Undefined for a row that its layout says is no usage, such as a job that never started. */
  read(row: Row): UsageRow | undefined {
    const { columns, layout, options } = this;
    const ownTimes = options.time_column ?? options.end_column ?? options.duration_column;
    const span =
      layout.span && !ownTimes ? layout.span(row, this.notation, this.writtenAt) : this.spanOf(row);
    if (!span) return undefined;
    if (span.end < span.begin) {
      throw new InvalidInputError(`the row ends at ${formatTime(span.end)}, before it starts`);
    }
    const measurements = columns.metric === undefined ? this.wide(row) : [this.long(row, columns.metric)];
    let scopeId = '';
    for (const column of columns.scope) scopeId ||= this.cleaned(row.cell(column));
    const id = columns.id.length > 0 ? this.idOf(row, columns.metric) : '';
    const unit = columns.unit === undefined ? '' : this.text(row, columns.unit);
    return {
      line: row.line,
      size: row.size,
      span,
      scopeId,
      id,
      unit,
      measurements,
      labels: row.packLabels(),
    };
  }

  private spanOf(row: Row): Span {
    const { time, end, duration } = this.columns;
    const [first = '', second] = time;
    const day = this.text(row, first);
    const begin = this.notation.time(second ? `${day} ${this.text(row, second)}`.trim() : day);
    const column = end ?? duration;
    if (column === undefined) return { begin, end: begin };
    const cell = this.text(row, column);
    if (cell !== '') return { begin, end: end ? this.notation.time(cell) : begin + readDuration(cell) };
    if (this.options.empty_end === 'instant') return { begin, end: begin };
    if (this.options.empty_end === 'running')
      return { begin, end: Math.max(begin, this.writtenAt), running: true };
    throw new InvalidInputError(
      `${column} is empty; set empty_end to running or instant to say what that means`,
    );
  }

  private long(row: Row, column: string): Measurement {
    const metric = this.text(row, column);
    if (metric === '') throw new InvalidInputError('the metric is missing');
    const cell = this.text(row, this.columns.value as string);
    const value = cell === '' && this.layout.hasBlanks ? NO_VALUE : this.notation.number(cell);
    return { metric, value, kind: this.layout.kindOf?.(metric, row) };
  }

  private wide(row: Row): Measurement[] {
    const { layout } = this;
    const measurements: Measurement[] = [];
    const add = (metric: string, value: string) =>
      measurements.push({ metric, value, kind: layout.kindOf?.(metric, row) });
    for (const column of this.columns.wide) {
      const cell = this.text(row, column);
      if (layout.metricsIn) for (const [metric, value] of layout.metricsIn(column, cell)) add(metric, value);
      else if (cell !== '') add(column, this.notation.number(cell));
    }
    // An empty cell is no usage, but a row with nothing at all has to be counted.
    if (measurements.length === 0) for (const column of this.columns.wide) add(column, NO_VALUE);
    return measurements;
  }

  /** Of the id columns of a layout, the last is the id, and the others only narrow it. */
  private idOf(row: Row, metricColumn: string | undefined): string {
    const parts = this.columns.id.map((column) => this.text(row, column));
    const isBlank = this.options.id_columns ? parts.every((part) => part === '') : parts.at(-1) === '';
    return isBlank ? '' : JSON.stringify([...parts, metricColumn && row.cell(metricColumn)]);
  }

  private text(row: Row, column: string): string {
    return this.cleaned(row.cell(column).trim());
  }

  private cleaned(cell: string): string {
    return this.layout.clean?.(cell) ?? cell;
  }
}
