import { textCell } from '../../charges/export/layout';
import { amountText, type StatementLayout } from './layout';

const COLUMNS = [
  ['month', 'account', 'name', 'reference', 'status', 'number', 'issued_on', 'due_on', 'currency'],
  ['kind', 'description', 'scopes', 'type', 'quantity', 'unit', 'unit_price', 'amount', 'explanation'],
].flat();

/** A row for each line, so that `amount` adds up to the totals. */
export const CSV_LAYOUT: StatementLayout = {
  header: `${COLUMNS.join()}\r\n`,
  rows(statement) {
    const { month, account, name, reference, status, number, issued_on, due_on, currency } = statement;
    const head = [month, account, name, reference, status, number, issued_on, due_on, currency].map(textCell);
    const rows = statement.lines.map(
      ({ kind, description, scopes, type, quantity, unit, unit_price, amount, explanation }) => [
        ...head,
        ...[kind, description, scopes?.join(' '), type].map(textCell),
        ...[quantity?.toFixed(), textCell(unit), unit_price?.toFixed(), amountText(statement, amount)],
        textCell(explanation),
      ],
    );
    return rows.map((cells) => `${cells.join()}\r\n`).join('');
  },
};
