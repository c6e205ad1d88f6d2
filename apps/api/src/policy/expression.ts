import { InvalidInputError } from '@margay/sdk';

/** A rule in oslo.policy's language. `all` of nothing holds, and `any` of nothing does not. */
export type Expression =
  | { readonly type: 'all' | 'any'; readonly of: readonly Expression[] }
  | { readonly type: 'not'; readonly of: Expression }
  | { readonly type: 'check'; readonly kind: string; readonly match: string };

const ALWAYS: Expression = { type: 'all', of: [] };
const NEVER: Expression = { type: 'any', of: [] };

/** Reads a rule as text, or in the older form: a list of alternatives, each a list of checks. */
export function parseRule(rule: unknown): Expression {
  if (typeof rule === 'string') return rule === '' ? ALWAYS : new Parser(tokenize(rule)).parse();
  if (!Array.isArray(rule)) throw new InvalidInputError('must be text; write "" or "@" to allow everyone');
  if (rule.length === 0) return ALWAYS;
  const alternatives = rule.map((checks: unknown) => [checks].flat()).filter((checks) => checks.length > 0);
  return {
    type: 'any',
    of: alternatives.map((checks) => ({ type: 'all', of: checks.map((check) => parseCheck(String(check))) })),
  };
}

/** The names of the rules that `expression` refers to. */
export function referencesOf(expression: Expression): string[] {
  if (expression.type === 'check') return expression.kind === 'rule' ? [expression.match] : [];
  return [expression.of].flat().flatMap(referencesOf);
}

/** Brackets count only at the ends of a word, so that `%(project_id)s` stays whole. */
function tokenize(rule: string): string[] {
  return rule.split(/\s+/).flatMap((word) => {
    const [, opening = '', middle = '', closing = ''] = /^(\(*)(.*?)(\)*)$/.exec(word) ?? [];
    return [...opening, ...(middle ? [middle] : []), ...closing];
  });
}

function parseCheck(word: string): Expression {
  if (word === '@') return ALWAYS;
  if (word === '!') return NEVER;
  const colon = word.indexOf(':');
  if (colon < 1) throw new InvalidInputError(`has '${word}' where a check such as role:admin should be`);
  const kind = word.slice(0, colon);
  if (kind === 'http' || kind === 'https')
    throw new InvalidInputError('uses a remote check, which is not supported');
  return { type: 'check', kind, match: word.slice(colon + 1) };
}

/** `not` binds tightest, then `and`, then `or`. */
class Parser {
  private position = 0;

  constructor(private readonly tokens: readonly string[]) {}

  parse(): Expression {
    const expression = this.alternatives();
    const rest = this.tokens[this.position];
    if (rest !== undefined) throw new InvalidInputError(`has '${rest}' where 'and' or 'or' should be`);
    return expression;
  }

  private alternatives(): Expression {
    return this.sequence('any', 'or', () => this.sequence('all', 'and', () => this.operand()));
  }

  private sequence(type: 'all' | 'any', separator: string, item: () => Expression): Expression {
    const of = [item()];
    while (this.accept(separator)) of.push(item());
    return { type, of };
  }

  private operand(): Expression {
    if (this.accept('not')) return { type: 'not', of: this.operand() };
    if (this.accept('(')) {
      const inner = this.alternatives();
      if (!this.accept(')')) throw new InvalidInputError('lacks a closing bracket');
      return inner;
    }
    const word = this.tokens[this.position++];
    if (word === undefined) throw new InvalidInputError('ends where a check should be');
    return parseCheck(word);
  }

  private accept(token: string): boolean {
    const found = this.tokens[this.position]?.toLowerCase() === token;
    if (found) this.position++;
    return found;
  }
}
