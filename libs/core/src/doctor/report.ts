import { messageOf, type Finding, type Plugin } from '@margay/sdk';

/** The outcome of looking at one part of the site. */
export interface Check {
  /** Such as `collector prometheus`. */
  readonly subject: string;
  /** What was seen to work. */
  readonly facts: string[];
  readonly findings: Finding[];
}

const NAMED_EXAMPLES = 3;

export class Report {
  private readonly bySubject = new Map<string, Check>();

  get checks(): Check[] {
    return [...this.bySubject.values()].filter(({ facts, findings }) => facts.length + findings.length > 0);
  }

  about(subject: string): Check {
    const check = this.bySubject.get(subject) ?? { subject, facts: [], findings: [] };
    this.bySubject.set(subject, check);
    return check;
  }

  /** Runs `work`, and turns its failure into a problem, so that the other checks still run. */
  async attempt<T>(
    subject: string,
    failure: Pick<Finding, 'code' | 'advice'>,
    work: () => T | Promise<T>,
  ): Promise<T | undefined> {
    const { findings } = this.about(subject);
    try {
      return await work();
    } catch (error) {
      const message = messageOf(error);
      if (!findings.some((known) => known.message === message)) {
        findings.push({ severity: 'problem', message, ...failure });
      }
      return undefined;
    }
  }
}

export function subjectOf({ kind, name }: Plugin): string {
  return `${kind === 'rating' ? 'module' : kind} ${name}`;
}

/** `'a', 'b', 'c' and 4 more`. */
export function examples(names: readonly string[]): string {
  const named = names.slice(0, NAMED_EXAMPLES).map((name) => `'${name}'`);
  return named.join(', ') + (names.length > named.length ? ` and ${names.length - named.length} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
