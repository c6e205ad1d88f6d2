import { Pacer, parseTime, type Decimal } from '@margay/sdk';
import { dateIn } from '../../../common/months';
import type { Line } from '../../arithmetic/line';
import type { Statement } from '../../records/statement';
import { amountText } from '../layout';
import { Sheet, type Cell } from './sheet';

const GAP = 10;
const AMOUNT_WIDTH = 80;
const QUANTITY_WIDTH = 120;
const MONTH_NAME = new Intl.DateTimeFormat('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });

/** A statement as a document to send. A final one gives the same bytes each time. */
export async function writePdf(statement: Statement, paper: string): Promise<Buffer> {
  const { number, issued_on, issuer, name, month } = statement;
  const title = number === null ? 'Draft statement' : `Statement ${number}`;
  const CreationDate = issued_on === null ? new Date() : new Date(issued_on);
  const sheet = new Sheet(paper, {
    Title: `${title}: ${name}, ${month}`,
    Author: issuer.name,
    Creator: 'Margay',
    CreationDate,
  });
  writeHead(sheet, statement);
  await writeLines(sheet, statement);
  writeTotals(sheet, statement);
  writeNotes(sheet, statement);
  const small = { size: 7.5, faint: true, maxLines: 1 };
  return sheet.finish((page, pages) => [
    { ...small, text: `${title} · ${month} · ${name}`, x: 0, width: sheet.width - AMOUNT_WIDTH },
    {
      ...small,
      text: `Page ${page} of ${pages}`,
      x: sheet.width - AMOUNT_WIDTH,
      width: AMOUNT_WIDTH,
      align: 'right',
    },
  ]);
}

function writeHead(sheet: Sheet, statement: Statement): void {
  const { issuer, status, timezone } = statement;
  const left = { x: 0, width: sheet.width * 0.55 - 2 * GAP };
  const right = { x: sheet.width * 0.55, width: sheet.width * 0.45 };
  const columns = (...writers: (() => void)[]) => {
    const top = sheet.y;
    sheet.y = 2.5 * GAP + Math.max(...writers.map((write) => ((sheet.y = top), write(), sheet.y)));
  };
  columns(
    () => {
      sheet.row([{ ...left, text: issuer.name, size: 12, bold: true, maxLines: 4 }], 2);
      sheet.row([{ ...left, text: issuer.address ?? '', faint: true, maxLines: 8 }]);
    },
    () => {
      sheet.row(
        [{ ...right, text: status === 'final' ? 'Statement' : 'Draft statement', size: 20, bold: true }],
        2,
      );
      sheet.row([{ ...right, text: MONTH_NAME.format(new Date(`${statement.month}-01`)), size: 12 }]);
    },
  );
  const days = [parseTime(statement.begin), parseTime(statement.end) - 1].map((time) =>
    dateIn(timezone, time),
  );
  const facts = {
    Number: statement.number,
    Date: statement.issued_on,
    Period: `${days.join(' to ')}\n${timezone}`,
    Account: statement.account,
    Reference: statement.reference,
    [statement.total.isNegative() ? 'In your favour' : 'Total']:
      `${money(statement, statement.total.abs())} ${statement.currency}`,
    'Due on': statement.total.greaterThan(0) ? statement.due_on : null,
  };
  columns(
    () => {
      sheet.row([{ ...left, text: 'Billed to', faint: true }], 2);
      sheet.row([{ ...left, text: statement.name, size: 11, bold: true, maxLines: 14 }], 2);
      sheet.row([{ ...left, text: statement.address ?? '', size: 10 }]);
    },
    () => {
      for (const [label, text] of Object.entries(facts)) {
        const value = { x: right.x + 66, width: right.width - 66, maxLines: 10 };
        if (text)
          sheet.row(
            [
              { x: right.x, width: 64, text: label, faint: true },
              { ...value, text },
            ],
            2,
          );
      }
    },
  );
}

async function writeLines(sheet: Sheet, statement: Statement): Promise<void> {
  const heading = () => {
    const cells = lineCells(sheet, 'Description', 'Quantity', `Amount (${statement.currency})`);
    sheet.row(
      cells.map((cell) => ({ ...cell, bold: true })),
      3,
    );
    sheet.rule({ strong: true });
  };
  sheet.reserve(6 * GAP);
  heading();
  const lines = statement.lines.filter(({ kind }) => kind !== 'tax');
  if (lines.length === 0) sheet.row(lineCells(sheet, 'No charges this month.', '', ''), GAP);
  await new Pacer().map(lines, (line) => {
    const quantity = line.quantity ? `${grouping(line.quantity.toFixed())} ${line.unit ?? ''}` : '';
    const cells = lineCells(sheet, line.description, quantity, money(statement, line.amount));
    const note = [
      { text: noteOf(line), x: 0, width: sheet.width - AMOUNT_WIDTH - GAP, size: 7.5, faint: true },
    ];
    // The last line stays with the totals, so that they never stand alone on a page.
    const room =
      sheet.heightOf(cells) + sheet.heightOf(note) + (line === lines.at(-1) ? totalsHeight(statement) : 0);
    if (sheet.reserve(room)) heading();
    sheet.row(cells);
    sheet.row(note, 3);
    sheet.rule({ gap: 3 });
  });
}

/** The unrounded sum of rated charges tells a reader nothing that the amount does not. */
function noteOf({ kind, unit_price, explanation }: Line): string {
  return kind === 'usage' && !unit_price ? '' : explanation;
}

function lineCells({ width }: Sheet, description: string, quantity: string, amount: string): Cell[] {
  const quantityAt = width - AMOUNT_WIDTH - GAP - QUANTITY_WIDTH;
  return [
    { text: description, x: 0, width: quantityAt - GAP },
    { text: quantity, x: quantityAt, width: QUANTITY_WIDTH, align: 'right' },
    { text: amount, x: width - AMOUNT_WIDTH, width: AMOUNT_WIDTH, align: 'right', oneLine: true },
  ];
}

function totalsHeight({ lines }: Statement): number {
  return 60 + 15 * lines.filter(({ kind }) => kind === 'tax').length;
}

function writeTotals(sheet: Sheet, statement: Statement): void {
  const x = sheet.width * 0.55;
  const row = (text: string, amount: Decimal, style = {}) => {
    const cells: Cell[] = [
      { ...style, text, x, width: sheet.width - x - AMOUNT_WIDTH - 3 * GAP },
      {
        ...style,
        text: money(statement, amount),
        x: sheet.width - AMOUNT_WIDTH - 2 * GAP,
        width: AMOUNT_WIDTH + 2 * GAP,
        align: 'right',
        oneLine: true,
      },
    ];
    sheet.reserve(sheet.heightOf(cells));
    sheet.row(cells, 4);
  };
  sheet.y += GAP / 2;
  const taxes = statement.lines.filter(({ kind }) => kind === 'tax');
  if (taxes.length > 0) {
    row('Subtotal', statement.subtotal);
    for (const { description, amount } of taxes) row(description, amount);
    sheet.rule({ x, strong: true });
  }
  row(`Total (${statement.currency})`, statement.total, { size: 11, bold: true });
  sheet.y += GAP;
}

function writeNotes(sheet: Sheet, statement: Statement): void {
  const { status, total, currency, due_on, issuer, obstacles } = statement;
  const paragraph = (heading: string, texts: readonly (string | null)[]) => {
    for (const [index, text] of texts.filter((text) => text !== null).entries()) {
      const cells = [{ text, x: 0, width: sheet.width }];
      sheet.reserve(sheet.heightOf(cells) + 3 * GAP);
      if (index === 0) {
        sheet.y += GAP;
        sheet.row([{ text: heading, x: 0, width: sheet.width, bold: true }], 2);
      }
      sheet.row(cells, 2);
    }
  };
  const sum = `${money(statement, total.abs())} ${currency}`;
  if (status === 'draft')
    paragraph('This is a draft', [
      'It may still change. Please do not pay it.',
      ...obstacles.map(({ message }) => message),
    ]);
  else if (total.greaterThan(0))
    paragraph('Payment', [
      `Please pay ${sum} by ${due_on}, quoting ${statement.number}.`,
      issuer.payment_details,
    ]);
  else
    paragraph('Payment', [total.isZero() ? 'Nothing is due.' : `Nothing is due. ${sum} is in your favour.`]);
  const balances = statement.credits.filter(({ monthly, remaining }) => !monthly && !remaining.isZero());
  paragraph(
    'Credit left',
    balances.map(
      ({ id, remaining, until }) =>
        `${id}: ${money(statement, remaining)} ${currency}${until ? `, valid to the end of ${until}` : ''}`,
    ),
  );
}

function money(statement: Statement, amount: Decimal): string {
  return grouping(amountText(statement, amount));
}

/** Thousands are set apart by a space, which no country reads as a decimal sign. */
function grouping(number: string): string {
  return number.replace(/\d+/, (whole) => whole.replace(/\B(?=(?:\d{3})+$)/g, '\u00a0'));
}
