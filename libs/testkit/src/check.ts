import { messageOf } from '@margay/sdk';

/** One promise of a contract, with a way to test it under any test runner. */
export interface Check<Subject> {
  /** The promise, as a sentence. */
  readonly name: string;
  /** Rejects, naming the promise, if the subject breaks it. */
  run(subject: Subject): Promise<void>;
}

export function check<Subject>(name: string, body: (subject: Subject) => Promise<void>): Check<Subject> {
  return {
    name,
    async run(subject) {
      try {
        await body(subject);
      } catch (cause) {
        throw new Error(`Broken promise: ${name}.\n${messageOf(cause)}`, { cause });
      }
    },
  };
}
