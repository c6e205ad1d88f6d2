import { ConfigurationError, JsonNumber, messageOf, type Fault } from '@margay/sdk';
import {
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
} from 'yaml';
import { readTextFile } from './text-file';

/** A YAML file whose numbers are kept as they were written. */
export class YamlFile {
  /** A number is a `JsonNumber`, or text if JSON has no such spelling. */
  readonly content: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  /** Throws a `ConfigurationError` if the file cannot be read or is not YAML. */
  constructor(readonly path: string) {
    const text = readTextFile(path).replace(/\r\n?/g, '\n');
    this.document = parseDocument(text, { merge: true, lineCounter: this.lines, prettyErrors: false });
    // The errors after the first mostly follow from it.
    const [error] = this.document.errors;
    refuseOddSpaces(path, text, error ? undefined : this.document);
    if (error) {
      const reason = error.code === 'MULTIPLE_DOCS' ? 'it holds more than one document' : error.message;
      throw new ConfigurationError(
        `${path}:${this.lines.linePos(error.pos[0]).line}: invalid YAML: ${reason}`,
      );
    }
    visit(this.document, {
      Scalar(role, node) {
        if (typeof node.value !== 'number' || node.source === undefined) return;
        node.value = role === 'key' ? node.source : exactNumber(node.source);
      },
    });
    try {
      this.content = this.document.toJS({ maxAliasCount: 10_000 });
    } catch (cause) {
      throw new ConfigurationError(`${path}: invalid YAML: ${messageOf(cause)}`, { cause });
    }
  }

  /** `file:line` of the entry at `path`. */
  placeOf(path: Fault['path']): string {
    return `${this.path}:${Math.max(1, this.lines.linePos(offsetOf(this.document, path)).line)}`;
  }
}

/** Where the entry at `path` begins, or the nearest one above it that is written out. */
export function offsetOf(document: Document, path: Fault['path']): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair ? pair.key : node;
    if (isNode(start)) offset = start.range?.[0] ?? offset;
  }
  return offset;
}

/** Text that was copied from a web page looks right, and parses as something else or not at all. */
function refuseOddSpaces(path: string, text: string, parsed: Document | undefined): void {
  const odd = /^[ \t]*(?:- +)?(?:-|[\w.-]+:)?[\u00a0\u2000-\u200b\u202f\u3000]/gm;
  for (const { index, 0: found } of text.matchAll(odd)) {
    const at = index + found.length - 1;
    let quoted = false;
    if (parsed) {
      visit(parsed, {
        Scalar(_, { type, range }) {
          quoted ||= type !== 'PLAIN' && !!range && range[0] <= at && at < range[1];
        },
      });
    }
    if (quoted) continue;
    const code = text.charCodeAt(at).toString(16).toUpperCase().padStart(4, '0');
    throw new ConfigurationError(
      `${path}:${text.slice(0, at).split('\n').length}: this line has a no-break space or the like (U+${code}), ` +
        'which YAML does not count as a space: type a plain one',
    );
  }
}

function exactNumber(source: string): JsonNumber | string {
  try {
    return new JsonNumber(source);
  } catch {
    return source;
  }
}
