import { isJsonNumber, parseJson, type JsonNumber } from '@margay/sdk';

export type Cell = string | boolean | JsonNumber | null;

/** The rows of one group. A long one comes in several parts. */
export interface ResultSeries {
  /** An absent tag reads as the empty text. */
  readonly tags?: Readonly<Record<string, string>>;
  readonly columns: readonly string[];
  readonly values?: readonly (readonly Cell[])[];
}

interface Chunk {
  readonly error?: string;
  readonly results?: readonly { error?: string; partial?: boolean; series?: readonly ResultSeries[] }[];
}

/** Values travel as bound parameters. Every statement is built with one of these. */
export class Parameters {
  readonly values: Record<string, string> = {};
  private count = 0;

  bind(value: string): string {
    const name = `p${this.count++}`;
    this.values[name] = value;
    return `$${name}`;
  }
}

export type Statement = (parameters: Parameters) => string;

export function quoteName(name: string): string {
  return `"${name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}

/** A tag and a field may have the same name, so each says which it is. */
export const tagRef = (name: string): string => `${quoteName(name)}::tag`;
export const fieldRef = (name: string): string => `${quoteName(name)}::field`;
/** Without the type, a numeric field of that name in another shard would hide the text. */
export const textRef = (name: string): string => `${quoteName(name)}::string`;

export function numberText(cell: Cell | undefined): string {
  if (isJsonNumber(cell)) return cell.text;
  throw new Error(`InfluxDB sent ${JSON.stringify(cell)} in place of a number`);
}

/** Reads a chunked reply. An error may come inside a 200, and a reply that stops early is one too. */
export async function* readResults(
  lines: AsyncIterable<string>,
  mayBeEmpty = false,
): AsyncGenerator<ResultSeries> {
  let complete = mayBeEmpty;
  for await (const line of lines) {
    const { error, results = [] } = parseChunk(line);
    const failure = error ?? results.find((result) => result.error !== undefined)?.error;
    if (failure !== undefined) throw new Error(`InfluxDB refused a query: ${failure}`);
    complete = (mayBeEmpty || results.length > 0) && !results.some((result) => result.partial);
    for (const { series = [] } of results) yield* series;
  }
  if (!complete) throw new Error('InfluxDB ended its reply before the last result');
}

function parseChunk(line: string): Chunk {
  try {
    return parseJson(line) as Chunk;
  } catch (cause) {
    throw new Error(`the reply is not InfluxDB's JSON: ${line.slice(0, 100)}`, { cause });
  }
}
