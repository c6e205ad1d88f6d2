import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { ScopeTable } from '../../scopes/scope-table';
import { Site } from '../../site/site';
import { Bookkeeper, claimsIn, type Books } from '../records/books';
import { ClosureTable } from '../records/closure-table';
import { TermsTable, type TermsRevision } from '../records/terms-table';
import { BillingFile } from '../terms/billing-file';
import { checkTerms } from '../terms/check-terms';
import { describeChanges, type TermsChange } from '../terms/differences';
import { describeRemarks, refuse, type LineFinder } from '../terms/remarks';
import { contestedScopes, unknownNames } from '../terms/site-checks';
import type { TermsEdit, TermsEntry } from '../terms/terms-history';
import { writeBillingFile } from '../terms/write-file';
import { UnpricedReview } from '../usage/unpriced-review';
import { checkClosedTerms } from './closed-terms';

export interface TermsPlan {
  readonly from: Month;
  readonly changes: readonly TermsChange[];
  readonly warnings: readonly string[];
}

/** The books as they would be after an edit. */
export interface Proposal extends TermsPlan {
  readonly books: Books;
  readonly entries: readonly TermsEntry[];
}

/** Changes plans and accounts. Each change is one audited revision. */
@Injectable()
export class TermsEditor {
  constructor(
    private readonly site: Site,
    private readonly bookkeeper: Bookkeeper,
    private readonly table: TermsTable,
    private readonly closures: ClosureTable,
    private readonly scopes: ScopeTable,
    private readonly unpriced: UnpricedReview,
  ) {}

  async export(month: Month): Promise<string> {
    return writeBillingFile((await this.table.history()).at(month));
  }

  async revisions(page: {
    offset: number;
    limit: number;
  }): Promise<{ total: number; revisions: TermsRevision[] }> {
    return { total: (await this.table.history()).revision, revisions: await this.table.revisions(page) };
  }

  /** Puts a billing file in the place of all terms from a month on. */
  async apply(text: string, from: Month, user: string): Promise<TermsPlan> {
    const file = new BillingFile(text);
    return this.edit(() => file.terms, from, user, file.lineOf);
  }

  async edit(edit: TermsEdit, from: Month, user: string, lineOf?: LineFinder): Promise<TermsPlan> {
    const { before, ...plan } = await this.bookkeeper.change(async (before) => {
      const { books, entries, changes, warnings } = await this.propose(before, edit, from, lineOf);
      const result = { from, changes, warnings, before };
      if (entries.length === 0) return { result };
      await checkClosedTerms(this.closures, before, books, from);
      const revision = { revision: books.history.revision, from, createdBy: user, changes };
      return { result, write: () => this.table.append(revision, entries) };
    });
    // A whole file has every scope reviewed, so that applying it again finishes what a crash left.
    await this.unpriced.since(await this.bookkeeper.open(), from, lineOf ? undefined : before);
    return plan;
  }

  /** Throws if the result has faults. Stores nothing. */
  async propose(before: Books, edit: TermsEdit, from: Month, lineOf?: LineFinder): Promise<Proposal> {
    const entries = before.history.entriesFor(from, edit);
    const books = { ...before, history: before.history.with(entries) };
    // A whole file is told of all that is odd in it, and an edit of what it touches.
    const touched = new Set(entries.map(({ name }) => name));
    const matters = (name: string) => lineOf !== undefined || touched.has(name);
    for (const month of [from, ...books.history.starts.filter((start) => start > from)]) {
      const claims = claimsIn(books, month);
      refuse([...checkTerms(books.history.at(month))], lineOf);
      refuse(contestedScopes(claims, matters), lineOf);
    }
    const scopes = new Set((await this.scopes.presences()).map(({ scopeId }) => scopeId));
    const known = { metrics: this.site.metrics, scopeKey: this.site.settings.collect.scope_key, scopes };
    const warnings = describeRemarks(
      [...unknownNames(books.history.at(from), claimsIn(books, from), known)].filter(({ path }) =>
        matters(String(path[1])),
      ),
      lineOf,
    );
    return { from, books, entries, changes: describeChanges(before.history, entries), warnings };
  }
}
