import { SingleBar } from 'cli-progress';
import { stringifyJson } from '@margay/sdk';
import { printable, printableLines } from './printable';
import type { OutputOptions } from './site-command';

export { printable };

export type Row = Readonly<Record<string, unknown>>;

const NUMBER = /^[<>]?-?\d+(\.\d+)?$/;

export function print(line: string): void {
  process.stdout.write(`${printableLines(line)}\n`);
}

/** On standard error, so that the data on standard output stays as it is. */
export function warn(text: string): void {
  process.stderr.write(`margay: warning: ${printable(text)}\n`);
}

/** Exact JSON with `--json`, and otherwise whatever `forPeople` prints. */
export function printResult({ json }: OutputOptions, value: unknown, forPeople: () => void): void {
  if (json) process.stdout.write(`${stringifyJson(value)}\n`);
  else forPeople();
}

/** Rows that all have the same keys, as a table or as a JSON list. */
export function printRows(
  options: OutputOptions,
  rows: readonly Row[],
  whenEmpty = 'Nothing to show.',
): void {
  printResult(options, rows, () => print(rows.length === 0 ? whenEmpty : formatTable(rows)));
}

/** Columns of numbers are aligned to the right. Rows that are lists need `headings`. */
export function formatTable(
  rows: readonly (Row | readonly unknown[])[],
  headings?: readonly string[],
): string {
  const columns = Object.keys(rows[0] ?? {}).map((name, index) => {
    const cells = rows.map((row) => cellText((row as Row)[name]));
    const texts = [printable(headings?.[index] ?? name), ...cells];
    const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0);
    const numeric = cells.every((cell) => cell === '' || NUMBER.test(cell));
    return texts.map((text) => (numeric ? text.padStart(width) : text.padEnd(width)));
  });
  const lineAt = (index: number): string =>
    columns
      .map((cells) => cells[index])
      .join('  ')
      .trimEnd();
  return Array.from({ length: rows.length + 1 }, (_, index) => lineAt(index)).join('\n');
}

function cellText(value: unknown): string {
  if (value === null || value === undefined) return '';
  return printable(typeof value === 'string' ? value : stringifyJson(value));
}

export interface ProgressBar {
  update(done: number, total: number, detail?: string): void;
  stop(): void;
}

/** A bar on standard error if that is a terminal; otherwise undefined. */
export function progressBar(unit: string): ProgressBar | undefined {
  if (!process.stderr.isTTY) return undefined;
  const bar = new SingleBar({
    format: `{bar} {percentage}% | {value}/{total} ${unit} | {detail}`,
    clearOnComplete: true,
    // Or the terminal would cut off a warning that is logged meanwhile.
    linewrap: true,
  });
  bar.start(1, 0, { detail: '' });
  return {
    update: (done, total, detail = '') => {
      bar.setTotal(Math.max(total, 1));
      bar.update(done, { detail });
    },
    stop: () => bar.stop(),
  };
}
