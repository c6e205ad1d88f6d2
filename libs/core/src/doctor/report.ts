import { messageOf, type Finding, type Plugin } from '@margay/sdk';

/** The outcome of looking at one part of the site. */
export interface Check {
  /** Such as `collector prometheus`. */
  readonly subject: string;
  /** What was seen to work. */
  readonly facts: string[];
  readonly findings: Finding[];
}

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

  /** Takes back the findings of these kinds, once their true cause is known. */
  drop(...codes: string[]): void {
    for (const { findings } of this.bySubject.values())
      findings.splice(0, findings.length, ...findings.filter(({ code }) => !codes.includes(code)));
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
