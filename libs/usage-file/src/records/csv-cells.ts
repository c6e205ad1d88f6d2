import { InvalidInputError } from '@margay/sdk';

const ADVICE = 'put the cell in quotes and double the quotes inside it';

/**
 * The cells of one record, trimmed outside their quotes. Undefined if a quote is still open at the end.
 * It is several times quicker than a general CSV parser, against which its test compares it.
 */
export function splitCells(text: string, delimiter: string, hasQuotes = true): string[] | undefined {
  const cells: string[] = [];
  for (let at = 0; at <= text.length;) {
    let end = endOfCell(text, delimiter, at);
    let cell = text.slice(at, end).trim();
    if (hasQuotes && cell.includes('"')) {
      if (!cell.startsWith('"')) throw new InvalidInputError(`Invalid Opening Quote; ${ADVICE}`);
      const open = text.indexOf('"', at);
      let close = text.indexOf('"', open + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return undefined;
      end = endOfCell(text, delimiter, close);
      if (text.slice(close + 1, end).trim() !== '')
        throw new InvalidInputError(`Invalid Closing Quote; ${ADVICE}`);
      cell = text.slice(open + 1, close).replaceAll('""', '"');
    }
    cells.push(cell);
    at = end + 1;
  }
  return cells;
}

function endOfCell(text: string, delimiter: string, from: number): number {
  const index = text.indexOf(delimiter, from);
  return index < 0 ? text.length : index;
}
