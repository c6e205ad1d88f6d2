import { stringifyJson } from '@margay/sdk';
import type { Month } from '../../common/months';
import type { Account, Terms } from './account';
import type { Plan } from './plan';

export const SECTIONS = ['plans', 'accounts'] as const;

/** A plan or an account from one month on. It hides all earlier entries of its name from then on. */
export interface TermsEntry {
  readonly from: Month;
  readonly section: (typeof SECTIONS)[number];
  readonly name: string;
  /** Null if it was removed. */
  readonly body: Plan | Account | null;
}

export type TermsEdit = (terms: Terms) => Terms;

/** The terms of every month. Immutable. */
export class TermsHistory {
  /** The months in which the terms change, in order. */
  readonly starts: readonly Month[];
  private readonly known = new Map<Month | undefined, Terms>();

  /** The entries come in the order in which they were made. */
  constructor(
    readonly revision = 0,
    readonly entries: readonly TermsEntry[] = [],
  ) {
    this.starts = [...new Set(entries.map(({ from }) => from))].sort();
  }

  /** The same object for all months that have the same terms. */
  at(month: Month): Terms {
    const start = this.starts.findLast((from) => from <= month);
    let terms = this.known.get(start);
    if (!terms) this.known.set(start, (terms = this.collect(month)));
    return terms;
  }

  /** The entries that carry out `edit` on `from` and on every later month. */
  entriesFor(from: Month, edit: TermsEdit): TermsEntry[] {
    const months = [from, ...this.starts.filter((start) => start > from)];
    const versions = months.map((month) => ({ month, before: this.at(month), after: edit(this.at(month)) }));
    return SECTIONS.flatMap((section) => {
      const names = new Set(
        versions.flatMap(({ before, after }) => [...before[section].keys(), ...after[section].keys()]),
      );
      return [...names].flatMap((name) => {
        const entries: TermsEntry[] = [];
        for (const { month, before, after } of versions) {
          const body = after[section].get(name) ?? null;
          const standing = entries.length > 0 ? entries.at(-1)!.body : (before[section].get(name) ?? null);
          if (!isSame(standing, body)) entries.push({ from: month, section, name, body });
        }
        return entries;
      });
    });
  }

  with(entries: readonly TermsEntry[], revision = this.revision + 1): TermsHistory {
    return new TermsHistory(revision, this.entries.concat(entries));
  }

  private collect(month: Month): Terms {
    const terms = { plans: new Map<string, object>(), accounts: new Map<string, object>() };
    for (const { from, section, name, body } of this.entries) {
      if (from > month) continue;
      if (body) terms[section].set(name, body);
      else terms[section].delete(name);
    }
    return terms;
  }
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || stringifyJson(a) === stringifyJson(b);
}
