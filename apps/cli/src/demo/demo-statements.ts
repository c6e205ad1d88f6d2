import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  addMonths,
  Closing,
  OPERATOR,
  StatementForms,
  Statements,
  type Month,
  type Statement,
} from '@margay/core';
import { formatTime } from '@margay/sdk';
import type { INestApplicationContext } from '@nestjs/common';
import { statementsText, statementText } from '../billing/statement-text';
import { print } from '../common/output';
import type { DemoFolder } from './demo-folder';

const ACCOUNT = 'shop';

export function lastMonthOf({ window }: DemoFolder): Month {
  return addMonths(formatTime(window.end).slice(0, 7), -1);
}

export function pdfRouteOf(folder: DemoFolder): string {
  return `/v2/statements/${lastMonthOf(folder)}/${ACCOUNT}?format=pdf`;
}

/** Closes last month and writes one account's PDF. Gives that month's statements, and the one to show. */
export async function closeLastMonth(
  host: INestApplicationContext,
  folder: DemoFolder,
): Promise<{ all: Statement[]; shown: Statement }> {
  const [month, statements] = [lastMonthOf(folder), host.get(Statements)];
  await host.get(Closing).close({ month, closedBy: 'demo' });
  const final = await statements.get(OPERATOR, ACCOUNT, { month });
  await writeFile(join(folder.path, 'statement.pdf'), await host.get(StatementForms).pdf(final));
  // On the 31st, all thirty days lie in this month.
  const hasUsage = final.lines.some(({ kind }) => kind === 'usage');
  return {
    all: await statements.list(OPERATOR, { month }),
    shown: hasUsage ? final : await statements.get(OPERATOR, ACCOUNT, { month: addMonths(month, 1) }),
  };
}

export function printStatements({ all, shown }: { all: readonly Statement[]; shown: Statement }): void {
  print(`\nThe statements for ${all[0]?.month}\n\n${statementsText(all)}\n\n${statementText(shown)}`);
}
