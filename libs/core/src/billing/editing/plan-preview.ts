import { ZERO, type Decimal } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { withDraws } from '../arithmetic/credits';
import { UNTYPED } from '../arithmetic/ledger';
import { settle } from '../arithmetic/settle';
import { Assessor } from '../drafts/assessor';
import { Drafter } from '../drafts/drafter';
import { Bookkeeper, type Books } from '../records/books';
import { ClosureTable } from '../records/closure-table';
import { StatementTable } from '../records/statement-table';
import { BillingFile } from '../terms/billing-file';
import { TermsEditor, type TermsPlan } from './terms-editor';

export interface AccountComparison {
  readonly account: string;
  readonly name: string;
  /** The totals. Null if the account has, or would have, no statement. */
  readonly before: Decimal | null;
  readonly after: Decimal | null;
  readonly difference: Decimal;
}

export interface Preview extends TermsPlan {
  /** Null unless a month was asked for. */
  readonly accounts: readonly AccountComparison[] | null;
}

/** Shows what a billing file would change, and stores nothing. */
@Injectable()
export class PlanPreview {
  constructor(
    private readonly bookkeeper: Bookkeeper,
    private readonly editor: TermsEditor,
    private readonly drafter: Drafter,
    private readonly assessor: Assessor,
    private readonly closures: ClosureTable,
    private readonly finals: StatementTable,
  ) {}

  /** With `month`, also what each account would have paid for it under the file, even if it is closed. */
  async plan(
    text: string,
    { from, month, signal }: { from: Month; month?: Month; signal?: AbortSignal },
  ): Promise<Preview> {
    const { terms, lineOf } = new BillingFile(text);
    return this.bookkeeper.read(async (books) => {
      const { changes, warnings } = await this.editor.propose(books, () => terms, from, lineOf);
      if (month === undefined) return { from, changes, warnings, accounts: null };
      const trial = await this.editor.propose(books, () => terms, month, lineOf);
      return { from, changes, warnings, accounts: await this.compare(books, trial.books, month) };
    }, signal);
  }

  /** Corrections, and what earlier months drew on the credits, are taken as they stand. */
  private async compare(books: Books, trial: Books, month: Month): Promise<AccountComparison[]> {
    const drafts = await this.drafter.draft(books, month, 'all');
    const statements = [
      ...(await this.finals.find(month, 'all')),
      ...drafts.filter(({ due }) => due).map(({ statement }) => statement),
    ];
    const standing = new Map(statements.map((statement) => [statement.account, statement]));
    const closures = await this.closures.find(month, 'all');
    for (const draft of drafts) closures.set(draft.statement.account, draft.closures.at(-1)!);
    const assessed = await this.assessor.assess(
      { ...trial, calendar: trial.calendar.reopened(month) },
      month,
      'all',
    );

    const ids = new Set([
      ...standing.keys(),
      ...[...assessed.values()].filter(({ billable }) => billable).map(({ id }) => id),
    ]);
    return [...ids].sort().map((account) => {
      const [statement, assessment] = [standing.get(account), assessed.get(account)];
      const reassessments = (statement?.lines ?? [])
        .filter(({ kind }) => kind === 'correction')
        .map((line) => ({ month: line.month!, billed: new Map(), cost: new Map([[UNTYPED, line.amount]]) }));
      const drawn = withDraws(closures.get(account)?.drawn ?? new Map(), statement?.credits ?? [], -1);
      const credits = trial.history.at(month).accounts.get(account)?.credits ?? [];
      const isDue =
        assessment && (assessment.billable || reassessments.length > 0 || assessment.obstacles.length > 0);
      const after = isDue
        ? settle(assessment.ledger, {
            month,
            reassessments,
            credits,
            drawn,
            taxes: assessment.terms.plan.taxes ?? [],
          }).total
        : null;
      const before = statement?.total ?? null;
      const name = assessment?.terms.party.name ?? statement?.name ?? account;
      return { account, name, before, after, difference: (after ?? ZERO).minus(before ?? ZERO) };
    });
  }
}
