import { ConfigurationError, messageOf, type PolicyRule } from '@margay/sdk';
import { LEGACY_RULE, PROJECT_RULES } from './base-rules';
import { parseRule, referencesOf, type Expression } from './expression';

/** What a rule may ask of the caller, under oslo.policy's names. */
export interface Credentials {
  readonly roles: readonly string[];
  readonly [attribute: string]: string | boolean | null | undefined | readonly string[];
}

/** What `%(name)s` stands for. A check on a null or absent value fails. */
export type Target = Readonly<Record<string, string | null>>;

/** A rule as a site wrote it. */
export interface Override {
  readonly rule: unknown;
  readonly file: string;
}

const LITERAL = /^(?:'(.*)'|"(.*)"|(True|False|None|-?\d+))$/;

/** The rules in force: the declared defaults, under a site's overrides. */
export class Policy {
  readonly warnings: string[] = [];
  private readonly rules = new Map<string, Expression>();

  /** Throws a `ConfigurationError` that lists every rule that cannot be used. */
  constructor(declared: readonly PolicyRule[], overrides: ReadonlyMap<string, Override>, legacy: boolean) {
    const faults: string[] = [];
    const place = (name: string) => `${overrides.get(name)?.file ?? 'policy'}: rule '${name}'`;
    const written = new Map<string, unknown>(
      declared.map((rule) => [rule.name, defaultOf(rule, overrides, legacy)]),
    );
    for (const [name, { rule }] of overrides) written.set(name, rule);
    for (const [name, rule] of written) {
      try {
        this.rules.set(name, parseRule(rule));
      } catch (error) {
        faults.push(`${place(name)} ${messageOf(error)}`);
      }
    }
    for (const [name, expression] of this.rules) {
      if (this.reaches(name, name)) faults.push(`${place(name)} refers to itself`);
      for (const unknown of referencesOf(expression).filter((other) => !written.has(other))) {
        this.warnings.push(`${place(name)} refers to '${unknown}', which is not defined and never holds`);
      }
    }
    const isUsed = [...this.rules.values()].flatMap(referencesOf).includes(LEGACY_RULE.name);
    if (!isUsed && written.get(LEGACY_RULE.name) !== LEGACY_RULE.default) {
      this.warnings.push(
        `${place(LEGACY_RULE.name)} has no effect; project_reader_or_admin guards the charges`,
      );
    }
    if (faults.length > 0) throw new ConfigurationError(faults);
  }

  allows(name: string, credentials: Credentials, target: Target): boolean {
    const holds = (expression: Expression): boolean => {
      if (expression.type === 'not') return !holds(expression.of);
      if (expression.type !== 'check') {
        return expression.type === 'all' ? expression.of.every(holds) : expression.of.some(holds);
      }
      if (expression.kind === 'rule') return this.allows(expression.match, credentials, target);
      const wanted = substitute(expression.match, target);
      return wanted !== undefined && matches(expression.kind, wanted, credentials);
    };
    const rule = this.rules.get(name);
    return rule !== undefined && holds(rule);
  }

  private reaches(from: string, goal: string, seen = new Set<string>()): boolean {
    const rule = this.rules.get(from);
    if (!rule || seen.has(from)) return false;
    seen.add(from);
    return referencesOf(rule).some((next) => next === goal || this.reaches(next, goal, seen));
  }
}

function defaultOf(rule: PolicyRule, overrides: ReadonlyMap<string, Override>, legacy: boolean): string {
  if (!legacy || !PROJECT_RULES.includes(rule)) return rule.default;
  // A site may have defined the legacy rule by its successors, which then cannot refer back to it.
  const isCircular = /rule:project_/.test(JSON.stringify(overrides.get(LEGACY_RULE.name)?.rule ?? ''));
  return `(${rule.default}) or (${isCircular ? LEGACY_RULE.default : `rule:${LEGACY_RULE.name}`})`;
}

function substitute(match: string, target: Target): string | undefined {
  let complete = true;
  const text = match.replace(/%\(([^)]*)\)s/g, (_, name: string) => {
    const value = Object.hasOwn(target, name) ? target[name] : undefined;
    complete &&= typeof value === 'string';
    return value ?? '';
  });
  return complete ? text : undefined;
}

function matches(kind: string, wanted: string, credentials: Credentials): boolean {
  if (kind === 'role') return credentials.roles.some((role) => role.toLowerCase() === wanted.toLowerCase());
  const literal = LITERAL.exec(kind);
  if (literal) return wanted === (literal[1] ?? literal[2] ?? literal[3]);
  const value = Object.hasOwn(credentials, kind) ? credentials[kind] : undefined;
  if (typeof value === 'boolean') return wanted === (value ? 'True' : 'False');
  // Null is not spelled `None`: a caller without a project must not own a project of that name.
  return [value].flat().includes(wanted);
}
