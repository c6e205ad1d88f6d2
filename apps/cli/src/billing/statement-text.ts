import { amountText, totalsOf, type Statement } from '@margay/core';
import { formatTable, printable } from '../common/output';

/** A statement for the terminal. */
export function statementText(statement: Statement, { explain = false } = {}): string {
  const { number, name, account, month, currency, lines, due_on } = statement;
  const rowOf = ({
    description,
    amount,
    ...line
  }: Pick<Statement['lines'][number], 'description' | 'amount' | 'quantity' | 'unit'>) => ({
    ...{ description, quantity: line.quantity, unit: line.unit },
    [currency]: amountText(statement, amount),
  });
  const taxes = lines.filter(({ kind }) => kind === 'tax');
  const entries: (Parameters<typeof rowOf>[0] & { explanation?: string; query?: string })[] = [
    ...lines.filter(({ kind }) => kind !== 'tax'),
    ...(taxes.length > 0 ? [{ description: 'Subtotal', amount: statement.subtotal }, ...taxes] : []),
    { description: 'Total', amount: statement.total },
  ];
  const [heading, ...rows] = formatTable(entries.map(rowOf)).split('\n');
  const notesOf = (index: number) =>
    explain
      ? [entries[index]!.explanation, entries[index]!.query].flatMap((note) =>
          note ? `    ${printable(note)}` : [],
        )
      : [];
  const remarks = [
    ...(due_on && statement.total.greaterThan(0) ? [`Due on ${due_on}.`] : []),
    ...statement.obstacles.map(({ message }) => `Not complete: ${message}`),
    ...statement.warnings.map((warning) => `Note: ${warning}`),
  ];
  return [
    printable(
      `${number === null ? 'Draft statement' : `Statement ${number}`} for ${month}: ${name}${name === account ? '' : ` (${account})`}`,
    ),
    '',
    heading,
    ...rows.flatMap((row, index) => [row, ...notesOf(index)]),
    ...(remarks.length > 0 ? ['', ...remarks.map(printable)] : []),
  ].join('\n');
}

export function statementsText(statements: readonly Statement[]): string {
  const rows = statements.map((statement) => {
    const { account, name, status, number, currency, obstacles } = statement;
    const waiting = [...new Set(obstacles.map(({ code }) => code))].join(', ');
    return {
      account,
      name,
      status,
      number,
      total: amountText(statement, statement.total),
      currency,
      'waits for': waiting,
    };
  });
  const totals = totalsOf(statements).map((sum) => `${amountText(sum, sum.total)} ${sum.currency}`);
  return `${formatTable(rows)}\n\nIn all: ${totals.join(' and ')}.`;
}
