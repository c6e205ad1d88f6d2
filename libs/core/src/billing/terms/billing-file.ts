import { field, InvalidInputError, isRecord, parseFields, type Fault, type Shape } from '@margay/sdk';
import { isScalar, LineCounter, parseDocument, visit, type Document } from 'yaml';
import { suggestion } from '../../config/findings';
import { offsetOf } from '../../config/yaml-file';
import { ACCOUNT_FIELDS, type Terms } from './account';
import { checkTerms, type Remark } from './check-terms';
import { COMMA_ADVICE, name } from './fields';
import { PLAN_FIELDS } from './plan';
import { refuse } from './remarks';

const MAX_LENGTH = 8_000_000;

const FILE_FIELDS = {
  version: field.choice(['1'], { required: true }),
  plans: field.custom(mapping, { default: {} }),
  accounts: field.custom(mapping, { default: {} }),
};
const KEY = { key: name({ required: true }) };

/** A billing file that has no faults of its own. Every scalar is read as the text that was written. */
export class BillingFile {
  readonly terms: Terms;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  /** Throws an `InvalidInputError` that has a line `line N: ...` for each fault. */
  constructor(text: string) {
    if (text.length > MAX_LENGTH)
      throw new InvalidInputError(`line 1: a billing file has at most ${MAX_LENGTH} characters`);
    // The library's search for repeated keys is quadratic, so `content` does that.
    const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter: this.lines };
    this.document = parseDocument(text.replace(/\r\n?/g, '\n'), options);
    const faults: Remark[] = [];
    const file = read(FILE_FIELDS, this.content(), [], faults);
    const section = <S extends Shape>(key: 'plans' | 'accounts', shape: S) =>
      Object.entries(file[key] ?? {}).map(([id, body]) => {
        for (const { reason } of parseFields(KEY, { key: id }).faults)
          faults.push({ path: [key, id], reason: `the name ${reason}` });
        return [id, read(shape, body || {}, [key, id], faults)] as const;
      });
    this.terms = {
      plans: new Map(section('plans', PLAN_FIELDS)),
      accounts: new Map(section('accounts', ACCOUNT_FIELDS)),
    };
    refuse(faults.length > 0 ? faults : [...checkTerms(this.terms)], this.lineOf);
  }

  readonly lineOf = (path: Remark['path']): number => this.lineAt(offsetOf(this.document, path));

  private content(): unknown {
    const fail = (offset: number, reason: string): never => {
      throw new InvalidInputError(`line ${this.lineAt(offset)}: ${reason}`);
    };
    const [error] = [...this.document.errors, ...this.document.warnings];
    if (error)
      fail(
        error.pos[0],
        `invalid YAML: ${error.code === 'MULTIPLE_DOCS' ? 'there is more than one document' : error.message}`,
      );
    visit(this.document, {
      Alias: (_, { range }) =>
        fail(range?.[0] ?? 0, 'a billing file has no aliases: write the value out, or extend a plan'),
      Map: (_, { items, range }) => {
        const seen = new Map<unknown, number>();
        for (const { key, value } of items) {
          if (!isScalar<string>(key)) return fail(range?.[0] ?? 0, 'a key must be text');
          const [offset = 0] = key.range ?? [];
          const earlier = seen.get(key.value);
          if (earlier !== undefined) fail(offset, `'${key.value}' is also on line ${this.lineAt(earlier)}`);
          // Between braces, the comma of 0,5 ends the entry and leaves 5 as a key without a value.
          if (value === null)
            fail(
              offset,
              /^\d/.test(key.value) ? `stray ,${key.value}: ${COMMA_ADVICE}` : `'${key.value}' has no value`,
            );
          seen.set(key.value, offset);
        }
      },
    });
    return this.document.toJS();
  }

  private lineAt(offset: number): number {
    return Math.max(1, this.lines.linePos(offset).line);
  }
}

function mapping(raw: unknown): Record<string, unknown> {
  if (raw === '' || isRecord(raw)) return raw || {};
  throw new InvalidInputError('must be a mapping of names to their terms');
}

function read<S extends Shape>(shape: S, raw: unknown, path: Remark['path'], remarks: Remark[]) {
  const { values, faults } = parseFields(shape, raw);
  for (const fault of faults)
    remarks.push({ path: [...path, ...fault.path], reason: fault.reason + advice(shape, fault) });
  return values;
}

function advice(shape: Shape, { kind, path }: Fault): string {
  if (kind !== 'unknown') return '';
  const keys = path.filter((step) => typeof step === 'string');
  const holder = keys
    .slice(0, -1)
    .reduce((within, key) => (within[key]?.items ?? within[key])?.shape ?? {}, shape);
  return (
    suggestion(keys.at(-1)!.slice(0, 80), Object.keys(holder)) ||
    `; the keys are ${Object.keys(holder).join(', ')}`
  );
}
