import { mkdir, writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import {
  closeView,
  Closing,
  counted,
  OPERATOR,
  StatementForms,
  statementFileName,
  Statements,
  statementSummary,
  type Statement,
} from '@margay/core';
import { InvalidInputError, isMargayError, messageOf, NotFoundError } from '@margay/sdk';
import { print, printable, printResult, warn } from '../common/output';
import { accountMeant, withBilling, type MonthOptions } from './billing-host';
import { statementsText, statementText } from './statement-text';

export interface ListOptions extends MonthOptions {
  readonly status?: Statement['status'];
}

export interface ShowOptions extends MonthOptions {
  readonly format?: 'text' | 'csv' | 'pdf';
  readonly output?: string;
  readonly explain?: boolean;
}

export interface CloseOptions extends MonthOptions {
  readonly account?: string;
  readonly allowPaused?: boolean;
}

export interface ExportOptions extends ListOptions {
  readonly format: 'csv' | 'jsonl' | 'focus' | 'pdf';
  readonly output?: string;
}

export function list(options: ListOptions): Promise<void> {
  return withBilling(options, async (host, month) => {
    const found = await host.get(Statements).list(OPERATOR, { month, status: options.status });
    printResult(options, found.map(statementSummary), () => {
      print(found.length > 0 ? statementsText(found) : `There are no statements for ${month}.`);
      warnOf(found);
    });
  });
}

export function show(account: string, options: ShowOptions): Promise<void> {
  const {
    output,
    format = extname(output ?? '')
      .slice(1)
      .toLowerCase(),
  } = options;
  if (format === 'pdf' && output === undefined && process.stdout.isTTY)
    throw new InvalidInputError('a PDF needs --output');
  return withBilling(options, async (host, month) => {
    const statement = await host
      .get(Statements)
      .get(OPERATOR, account, { month })
      .catch(async (cause: unknown) => {
        const meant = isMargayError(cause, 'not-found') && (await accountMeant(host, account, month));
        throw meant ? new NotFoundError(`${messageOf(cause)} Did you mean '${meant}'?`, { cause }) : cause;
      });
    if (options.json) return printResult(options, statement, () => undefined);
    const forms = host.get(StatementForms);
    if (format === 'pdf') return write(output, await forms.pdf(statement));
    return write(output, format === 'csv' ? forms.csv(statement) : `${statementText(statement, options)}\n`);
  });
}

export function close(options: CloseOptions): Promise<void> {
  const { account, allowPaused } = options;
  return withBilling(options, async (host, month) => {
    const result = await host.get(Closing).close({ month, account, allowPaused, closedBy: OPERATOR.userId });
    const { closed, alreadyClosed, held } = result;
    printResult(options, closeView(result), () => {
      if (closed.length > 0) print(statementsText(closed));
      warnOf(closed);
      for (const { account, obstacles } of held)
        for (const { message } of obstacles) print(printable(`${account} cannot close: ${message}`));
      print(
        `${month}: ${counted(closed.length, 'statement')} closed, ${alreadyClosed} closed before, ${held.length} waiting.`,
      );
      if (held.some(({ obstacles }) => obstacles.some(({ code }) => code === 'paused')))
        print('To bill an inactive scope as far as it is rated, add --allow-paused.');
    });
    if (held.length > 0) process.exitCode = 1;
  });
}

export function exportMonth(options: ExportOptions): Promise<void> {
  const { format, output, status } = options;
  return withBilling(options, async (host, month) => {
    const forms = host.get(StatementForms);
    if (format !== 'pdf') {
      const { text, drafts } = await forms.export(OPERATOR, { month, status }, format);
      if (drafts > 0)
        warn(
          `${month} has ${counted(drafts, 'draft')}, which the file ${format === 'focus' ? 'leaves out' : 'includes'}`,
        );
      return write(output, text);
    }
    if (output === undefined) throw new InvalidInputError('--format pdf needs a folder as --output');
    const found = await host.get(Statements).list(OPERATOR, { month, status });
    await writing(output, mkdir(output, { recursive: true }));
    for (const statement of found)
      await write(join(output, `${statementFileName(statement)}.pdf`), await forms.pdf(statement));
    print(`Wrote ${counted(found.length, 'statement')} to ${output}.`);
  });
}

function warnOf(statements: readonly Statement[]): void {
  for (const { account, warnings } of statements)
    for (const warning of warnings) warn(`${account}: ${warning}`);
}

async function write(file: string | undefined, content: string | Buffer): Promise<void> {
  if (file === undefined || file === '-') process.stdout.write(content);
  else await writing(file, writeFile(file, content));
}

function writing(path: string, work: Promise<unknown>): Promise<unknown> {
  return work.catch((cause: unknown) => {
    throw new InvalidInputError(`cannot write ${path}: ${messageOf(cause)}`, { cause });
  });
}
