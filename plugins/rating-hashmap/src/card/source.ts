import { InvalidInputError, nearestName, parseFields, type Field } from '@margay/sdk';
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import { COMMA_ADVICE } from './format';

const MAX_CARD_LENGTH = 8_000_000;
const MAX_REPORTED = 50;

/** A piece of the YAML document, and the line that it stands on. */
export interface Part {
  readonly node: unknown;
  readonly line: number;
}

/** Faults or warnings on lines of a card. */
export class Diagnostics {
  private readonly entries: { line: number; text: string }[] = [];

  add(line: number, text: string): undefined {
    this.entries.push({ line, text });
  }

  get count(): number {
    return this.entries.length;
  }

  list(): string[] {
    const sorted = this.entries.toSorted((a, b) => a.line - b.line);
    const lines = [...new Set(sorted.map(({ line, text }) => `line ${line}: ${text}`))];
    const more = lines.length - MAX_REPORTED;
    return more > 0 ? [...lines.slice(0, MAX_REPORTED), `and ${more} more`] : lines;
  }

  /** Refuses the card if there are any. */
  raise(): void {
    if (this.count > 0) throw new InvalidInputError(this.list().join('\n'));
  }
}

/** A card's YAML, with every scalar as the text that was written. Reading a part notes its faults. */
export class CardSource {
  readonly faults = new Diagnostics();
  readonly root: Part;
  private readonly lines = new LineCounter();

  constructor(text: string) {
    if (text.length > MAX_CARD_LENGTH) {
      throw new InvalidInputError(`line 1: a rate card has at most ${MAX_CARD_LENGTH} characters`);
    }
    // The library's search for repeated keys is quadratic, so `entries` does that.
    const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter: this.lines };
    const document = parseDocument(text.replace(/\r\n?/g, '\n'), options);
    // The errors after the first mostly follow from it.
    const [error] = [...document.errors, ...document.warnings];
    if (error) {
      const reason = error.code === 'MULTIPLE_DOCS' ? 'there is more than one document' : error.message;
      this.faults.add(this.lineAt(error.pos[0]), `invalid YAML: ${reason}`);
    }
    this.faults.raise();
    this.root = this.part(document.contents, 1);
  }

  isMap({ node }: Part): boolean {
    return isMap(node);
  }

  /** The entries of a mapping, each on the line of its key. Given `known`, any other key is a fault. */
  entries(part: Part, what: string, known?: readonly string[]): Map<string, Part> {
    const entries = new Map<string, Part>();
    if (!isMap(part.node))
      return this.wrongKind(part, `${what} must be a mapping of keys to values`) ?? entries;
    for (const { key, value } of part.node.items) {
      const { line } = this.part(key, part.line);
      const name = isScalar(key) ? String(key.value) : undefined;
      if (name === undefined) this.faults.add(line, 'a key must be text');
      // Between braces, the comma of 0,5 ends the entry and leaves 5 as a key without a value.
      else if (value === null && /^\d/.test(name)) this.faults.add(line, `stray ,${name}: ${COMMA_ADVICE}`);
      else if (known && !known.includes(name)) this.faults.add(line, unknownKey(name, known));
      else if (entries.has(name))
        this.faults.add(line, `${quote(name)} is also on line ${entries.get(name)?.line}`);
      else entries.set(name, { node: value, line });
    }
    return entries;
  }

  items(part: Part, what: string): Part[] {
    if (isSeq(part.node)) return part.node.items.map((item) => this.part(item, part.line));
    return this.wrongKind(part, `${what} must be a list, with a dash before each`) ?? [];
  }

  /** A scalar as `field` reads it, or undefined if it is absent or faulty. */
  value<T>(part: Part | undefined, what: string, field: Field<T>): T | undefined {
    if (!part) return undefined;
    const { node, line } = part;
    if (node !== null && !isScalar(node)) return this.wrongKind(part, `${what} must be a single value`);
    if (node === null || (node.type === 'PLAIN' && /^(|~|null)$/i.test(String(node.value)))) {
      return this.faults.add(line, `${what} has no value`);
    }
    return this.check(String(node.value), line, what, field);
  }

  check<T>(text: string, line: number, what: string, field: Field<T>): T | undefined {
    const { values, faults } = parseFields({ value: field }, { value: text });
    if (!faults[0]) return values.value;
    const { reason } = faults[0];
    return this.faults.add(line, `${what}: ${reason.startsWith("'") ? '' : `${quote(text)} `}${reason}`);
  }

  private wrongKind({ node, line }: Part, reason: string): undefined {
    return this.faults.add(line, isAlias(node) ? 'a rate card has no aliases: write the value out' : reason);
  }

  private part(node: unknown, fallbackLine: number): Part {
    return { node, line: isNode(node) && node.range ? this.lineAt(node.range[0]) : fallbackLine };
  }

  private lineAt(offset: number): number {
    return Math.max(1, this.lines.linePos(offset).line);
  }
}

export function quote(text: string): string {
  return `'${JSON.stringify(text.slice(0, 80)).slice(1, -1)}'`;
}

function unknownKey(name: string, known: readonly string[]): string {
  const nearest = nearestName(name.slice(0, 80), known);
  const advice = nearest ? `did you mean '${nearest}'?` : `the keys are ${known.join(', ')}`;
  return `unknown key ${quote(name)}; ${advice}`;
}
