import type { Instant, LabelsInput } from '@margay/sdk';
import { findTable } from './find-table';
import type { Columns } from './layouts/columns';
import { RowReader, type UsageRow } from './layouts/row-reader';
import type { ReadOptions } from './options';
import { MAX_TITLE_LINES } from './records/csv-header';
import type { Table, TableReader } from './records/table';
import { NotUtf8 } from './text/decoders';
import { readLines, type Lines, type Stretch } from './text/lines';
import { notationOf, NotationSurvey, Undecided, type Conventions, type Notation } from './text/notation';

export interface Source extends Stretch {
  /** When the content was written, which is how long its running rows last. */
  readonly modifiedAt: Instant;
}

export interface RowSink {
  add(row: UsageRow): void;
}

export interface Reading<Sink> {
  readonly sink: Sink;
  /** The number of the line after the last. */
  readonly nextLine: number;
  readonly isWide: boolean;
  readonly lasts: boolean;
  readonly unpackLabels: (packed: string) => LabelsInput;
}

interface Pass {
  readonly source: Source;
  readonly options: ReadOptions;
  readonly signal?: AbortSignal;
  codePage?: { name?: string };
}

/**
 * Passes every row of a file to a sink. Where a later row shows the encoding, the order of dates or
 * the decimal mark, the file is read again into a new sink.
 */
export async function readRows<Sink extends RowSink>(
  pass: Pass,
  newSink: () => Sink,
): Promise<Reading<Sink>> {
  const { options } = pass;
  let known: Conventions = { order: options.date_order, mark: options.decimal_mark };
  let question: keyof Conventions | undefined;
  for (;;) {
    try {
      if (question) known = { ...known, ...(await survey(pass, question)) };
      question = undefined;
      const sink = newSink();
      const notation = ({ delimiter }: Table) => notationOf(known, options.timezone, delimiter);
      return { sink, ...(await scan(pass, notation, sink)) };
    } catch (error) {
      if (error instanceof NotUtf8) pass = { ...pass, codePage: { name: options.encoding } };
      else if (error instanceof Undecided) question = error.question;
      else throw error;
    }
  }
}

async function survey(pass: Pass, question: keyof Conventions): Promise<Conventions> {
  const notation = new NotationSurvey();
  let delimiter: string | undefined;
  const isSettled = () => notation.shown[question] !== undefined;
  await scan(pass, (table) => (({ delimiter } = table), notation), { add() {} }, isSettled);
  return notation.answer(question, delimiter);
}

async function scan(
  { source, options, codePage, signal }: Pass,
  notationFor: (table: Table) => Notation,
  sink: RowSink,
  isDone = () => false,
): Promise<Omit<Reading<unknown>, 'sink'>> {
  const head: Lines[] = [];
  let nextLine = source.firstLine;
  let opened: { reader: TableReader; columns: Columns; read: (lines: Lines) => void } | undefined;
  const open = (): void => {
    const found = findTable(source.file, head, options);
    const first = head.splice(0);
    if (!found) return;
    const reader = found.table.open(found.columns.consumed);
    const rows = new RowReader(found.columns, options, notationFor(found.table), source.modifiedAt);
    const read = (lines: Lines): void =>
      reader.read(lines, (row) => {
        const usage = rows.read(row);
        if (usage) sink.add(usage);
      });
    opened = { reader, columns: found.columns, read };
    for (const lines of first) read(lines);
  };
  for await (const lines of readLines(source, codePage)) {
    signal?.throwIfAborted();
    nextLine = lines.first + lines.lines.length;
    if (opened) opened.read(lines);
    else if (head.push(lines) && nextLine - (head[0] as Lines).first > MAX_TITLE_LINES) open();
    if (isDone()) break;
  }
  if (!opened) open();
  if (!isDone()) opened?.reader.end();
  const isWide = opened?.columns.metric === undefined;
  const lasts =
    (opened?.columns.end ?? opened?.columns.duration) !== undefined && options.empty_end !== 'instant';
  return { nextLine, isWide, lasts, unpackLabels: opened?.reader.unpackLabels ?? (() => ({})) };
}
