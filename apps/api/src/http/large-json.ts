import { InvalidInputError, isRecord, JsonNumber, stringifyJson, type Pacer } from '@margay/sdk';

type Container = unknown[] | Record<string, unknown>;

const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const WORDS: Readonly<Record<string, unknown>> = { t: true, f: false, n: null };
const NOT_PLAIN = /[\\\p{Cc}]/u;
const STEPS_BETWEEN_LOOKS = 1024;
/** A value of up to this many parts is written in one go. */
const SMALL_VALUE = 5000;

/** What `parseJson` gives, with pauses. That one builds each string by the character, at 32 bytes for each. */
export async function parseLargeJson(text: string, pacer: Pacer): Promise<unknown> {
  const reader = new TokenReader(text);
  const open: { container: Container; close: string; key: string }[] = [];
  for (let step = 1; ; step++) {
    if (step % STEPS_BETWEEN_LOOKS === 0 && pacer.due) await pacer.pause();
    const parent = open.at(-1);
    if (parent?.close === '}') parent.key = reader.key();
    const close = reader.take('[') ? ']' : reader.take('{') ? '}' : undefined;
    let value = close === undefined ? reader.scalar() : close === ']' ? [] : {};
    if (close !== undefined && !reader.take(close)) {
      open.push({ container: value as Container, close, key: '' });
      continue;
    }
    for (let inner = open.at(-1); ; inner = open.at(-1)) {
      if (!inner) return reader.atEnd() ? value : reader.refuse('the end of the text');
      if (Array.isArray(inner.container)) inner.container.push(value);
      else setMember(inner.container, inner.key, value);
      if (reader.take(',')) break;
      if (!reader.take(inner.close)) reader.refuse(`',' or '${inner.close}'`);
      value = open.pop()!.container;
    }
  }
}

function setMember(record: Record<string, unknown>, key: string, value: unknown): void {
  if (Object.hasOwn(record, key) && stringifyJson(record[key]) !== stringifyJson(value))
    throw new InvalidInputError(`invalid JSON: the key '${key.slice(0, 80)}' has two different values`);
  if (key !== '__proto__') record[key] = value;
  else Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}

class TokenReader {
  private at = 0;

  constructor(private readonly text: string) {}

  take(sign: string): boolean {
    if (this.peek() !== sign) return false;
    this.at++;
    return true;
  }

  atEnd(): boolean {
    return this.peek() === undefined;
  }

  key(): string {
    const key = this.peek() === '"' ? this.string() : this.refuse('a quoted key');
    return this.take(':') ? key : this.refuse("':'");
  }

  scalar(): unknown {
    const first = this.peek() ?? '';
    if (first === '"') return this.string();
    SCALAR.lastIndex = this.at;
    const token = SCALAR.exec(this.text)?.[0] ?? this.refuse('a value');
    this.at += token.length;
    return first in WORDS ? WORDS[first] : new JsonNumber(token);
  }

  refuse(expected: string): never {
    throw new InvalidInputError(`invalid JSON: expected ${expected} at position ${this.at}`);
  }

  private peek(): string | undefined {
    for (; ; this.at++) {
      const next = this.text[this.at];
      if (next !== ' ' && next !== '\n' && next !== '\r' && next !== '\t') return next;
    }
  }

  private string(): string {
    const { text, at } = this;
    let end = at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    if (end >= text.length) this.refuse('a string that ends');
    let value = text.slice(at + 1, end);
    try {
      if (NOT_PLAIN.test(value)) value = JSON.parse(text.slice(at, end + 1)) as string;
    } catch {
      this.refuse('a valid string');
    }
    this.at = end + 1;
    return value;
  }
}

/** What `stringifyJson` gives, with pauses. */
export async function stringifyLargeJson(value: unknown, pacer: Pacer): Promise<string | Buffer> {
  if (isSmall(value)) return stringifyJson(value);
  const written: Buffer[] = [];
  let text = '';
  for (const piece of piecesOf(value as Container)) {
    text += piece;
    if (!pacer.due) continue;
    written.push(Buffer.from(text));
    text = '';
    await pacer.pause();
  }
  return Buffer.concat([...written, Buffer.from(text)]);
}

function* piecesOf(container: Container): Generator<string> {
  const isList = Array.isArray(container);
  let separator = '';
  yield isList ? '[' : '{';
  for (const [key, member] of isList ? container.entries() : Object.entries(container)) {
    if (member === undefined && !isList) continue;
    const head = isList ? separator : `${separator}${JSON.stringify(key)}:`;
    separator = ',';
    if (isSmall(member)) {
      yield head + stringifyJson(member);
    } else {
      yield head;
      yield* piecesOf(member as Container);
    }
  }
  yield isList ? ']' : '}';
}

function isSmall(value: unknown): boolean {
  let parts = 0;
  const fits = (part: unknown): boolean =>
    ++parts <= SMALL_VALUE &&
    (Array.isArray(part) ? part.every(fits) : !isRecord(part) || Object.values(part).every(fits));
  return fits(value);
}
