import {
  InvalidInputError,
  isJsonNumber,
  isRecord,
  messageOf,
  parseJson,
  stringifyJson,
  type LabelsInput,
} from '@margay/sdk';
import { located } from '../messages';
import { memberAt } from '../names';
import type { Lines } from '../text/lines';
import type { Row, Table, TableReader } from './table';

const NUMBERS = /[:,[]\s*(-?\d[\d.eE+-]*)(?=\s*[,}\]])/g;
// Python, and so Ceilometer, writes these without quotes, although JSON has no such numbers.
const TEXT_OR_NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<=[:,[] ?)(?:NaN|-?Infinity)(?=[,}\]])/g;

/** `first` is the file's first object. */
export function jsonTable(file: string, first: Record<string, unknown>): Table {
  return { names: Object.keys(first), open: (consumed) => new JsonReader(file, consumed) };
}

/** Every number keeps its digits: it is a JavaScript number only where that prints as it was written. */
export function parseObject(line: string): Record<string, unknown> {
  let row: unknown;
  try {
    row = JSON.parse(line);
  } catch (cause) {
    const mended = line.replace(TEXT_OR_NOT_FINITE, (token) => (token.startsWith('"') ? token : '"NaN"'));
    if (mended !== line) return parseObject(mended);
    throw notOneObject(line, `: ${messageOf(cause)}`);
  }
  if (!isRecord(row)) throw notOneObject(line, '');
  for (const [, digits] of line.matchAll(NUMBERS))
    if (String(Number(digits)) !== digits) return parseJson(line) as Record<string, unknown>;
  return row;
}

function notOneObject(line: string, detail: string): Error {
  const advice = /^\s*\[/.test(line) ? "; jq -c '.[]' writes a list that way" : '';
  return new InvalidInputError(`each line must be one JSON object${advice || detail}`);
}

class JsonReader implements TableReader, Row {
  line = 0;
  size = 0;
  readonly unpackLabels = unpackLabels;
  private members: Record<string, unknown> = {};

  constructor(
    private readonly file: string,
    private readonly consumed: readonly string[],
  ) {}

  cell(name: string): string {
    // A label may have the name of a key that is no label, such as `value`.
    const label = this.consumed.includes(name) ? undefined : memberAt(this.members.labels, name);
    const found = label === undefined ? memberAt(this.members, name) : label;
    if (typeof found === 'string') return found;
    if (typeof found === 'number' || isJsonNumber(found)) return found.toString();
    if (found === undefined || found === null) return '';
    if (typeof found === 'boolean' && !this.consumed.includes(name)) return found ? 'True' : 'False';
    throw new InvalidInputError(`${name} must be text or a number`);
  }

  packLabels(): string {
    const { members } = this;
    for (const name of this.consumed) {
      const dot = Object.hasOwn(members, name) ? -1 : name.lastIndexOf('.');
      const holder = dot < 0 ? members : memberAt(members, name.slice(0, dot));
      const key = name.slice(dot + 1);
      if (isRecord(holder) && Object.hasOwn(holder, key)) holder[key] = undefined;
    }
    return stringifyJson(members);
  }

  read({ first, lines }: Lines, visit: (row: Row) => void): void {
    try {
      for (const [index, text] of lines.entries()) {
        if (text.trim() === '') continue;
        [this.line, this.size] = [first + index, text.length];
        this.members = parseObject(text);
        if (!isRecord(this.members.labels ?? {})) throw new InvalidInputError('labels must be an object');
        visit(this);
      }
    } catch (error) {
      const isTooDeep = error instanceof RangeError;
      throw located(
        isTooDeep ? new InvalidInputError('the object is nested too deeply') : error,
        this.file,
        this.line,
      );
    }
  }

  end(): void {}
}

function unpackLabels(packed: string): LabelsInput {
  const { labels, ...flat } = parseObject(packed);
  return { ...flat, ...(labels as LabelsInput | undefined) };
}
