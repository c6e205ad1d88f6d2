import { Pacer } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { addMonths, type Month } from '../../common/months';
import { Site } from '../../site/site';
import { withDraws, type Drawn } from '../arithmetic/credits';
import { Ledger } from '../arithmetic/ledger';
import { settle } from '../arithmetic/settle';
import type { Books } from '../records/books';
import type { AccountTerms, Closure } from '../records/closure';
import { ClosureTable, type ClosureWrite } from '../records/closure-table';
import type { Ids } from '../records/sql';
import type { Statement } from '../records/statement';
import { termsFinder, termsIfGone } from './account-terms';
import { Assessor, type Assessment } from './assessor';
import { chainsOf, closesInOrder, earlierMonth, monthsBefore } from './chains';
import { composer } from './compose';
import { Reassessor, type Review } from './reassessor';

export interface Draft {
  readonly statement: Statement;
  /** False if there is nothing to bill and nothing to wait for. Closing then makes no statement. */
  readonly due: boolean;
  /** What closing it stores: its own month, the idle months before it, and the corrected ones. */
  readonly closures: readonly ClosureWrite[];
}

/** Works out statements that are not final, each as if the account's earlier drafts closed as they stand. */
@Injectable()
export class Drafter {
  constructor(
    private readonly site: Site,
    private readonly closures: ClosureTable,
    private readonly assessor: Assessor,
    private readonly reassessor: Reassessor,
  ) {}

  /** Of those accounts that have not closed the month. With `closing`, no month is assumed that need not close first. */
  async draft(books: Books, month: Month, accounts: Ids, { closing = false } = {}): Promise<Draft[]> {
    const assessed = new Map([[month, await this.assessor.assessOpen(books, month, accounts)]]);
    const latest = await this.closures.latest(accounts);
    const inOrder = closesInOrder(books, month);
    const chains = chainsOf(
      books,
      month,
      assessed.get(month)!.keys(),
      new Map([...latest].map(([id, last]) => [id, last.month])),
      inOrder || closing ? undefined : firstCreditMonths(books),
    );
    for (const [earlier, behind] of monthsBefore(chains, month))
      assessed.set(earlier, await this.assessor.assess(books, earlier, behind));
    const reviewed = chains.filter(({ last }) => last && last < month).map(({ id }) => id);
    const reviews = await this.reassessor.review(books, reviewed, month);

    const compose = composer(this.site.settings, books, month);
    return new Pacer(books.signal).map(chains, ({ id, start, ...chain }) => {
      const [last, obstacles] = [latest.get(id), [...chain.obstacles]];
      const isLate = last !== undefined && last.month > month;
      const own: readonly Review[] = reviews.get(id) ?? [];
      const warnings = own.flatMap(({ warning }) => warning ?? []);
      const closures = own.flatMap(({ update }) => update ?? []);
      let reassessments = own.flatMap(({ reassessment }) => reassessment ?? []);
      let drawn: Drawn = (isLate ? undefined : last?.drawn) ?? new Map();

      for (let current = start; ; current = addMonths(current, 1)) {
        const assessment = orGone(
          assessed.get(current)!.get(id) ??
            idleAssessment(id, termsFinder(this.site.settings, books, current)(id)),
          last,
        );
        const { terms, ledger, stamp, fresh } = assessment;
        const credits = books.history.at(current).accounts.get(id)?.credits ?? [];
        const settlement = settle(ledger, {
          month: current,
          reassessments,
          credits,
          drawn,
          taxes: terms.plan.taxes ?? [],
        });
        const due =
          assessment.billable ||
          assessment.obstacles.length > 0 ||
          settlement.lines.some(({ kind }) => kind === 'correction');
        [reassessments, drawn] = [[], withDraws(drawn, settlement.credits)];
        closures.push({
          month: current,
          account: id,
          terms,
          stamp,
          billed: ledger.byType,
          drawn,
          scopes: fresh,
        });
        if (current === month) {
          const statement = compose(assessment, settlement, {
            obstacles: [...obstacles, ...assessment.obstacles],
            warnings,
          });
          return { statement, due, closures };
        }
        if (!due || obstacles.some(({ code }) => code === 'earlier-month')) continue;
        if (inOrder) obstacles.push(earlierMonth(current));
        else if (warnings.length === 0)
          warnings.push(`Its credits are as they will be if the months from ${current} on close first.`);
      }
    });
  }
}

/** An account with no scope in the month, which may still be owed a correction. */
function idleAssessment(id: string, terms: AccountTerms): Assessment {
  const ledger = new Ledger(Number(terms.digits));
  return { id, terms, scopes: [], fresh: [], expired: [], stamp: 0, obstacles: [], billable: false, ledger };
}

function orGone(assessment: Assessment, last: Closure | undefined): Assessment {
  return assessment.billable ? assessment : { ...assessment, terms: termsIfGone(assessment.terms, last) };
}

/** Before any month has closed: the first in which each account can draw on a credit that carries over. */
function firstCreditMonths({ history }: Books): Map<string, Month> {
  const firsts = new Map<string, Month>();
  for (const start of history.starts) {
    for (const [id, { credits = [] }] of history.at(start).accounts) {
      for (const { monthly, from = start } of credits) {
        const first = from > start ? from : start;
        if (!monthly && first < (firsts.get(id) ?? '9999')) firsts.set(id, first);
      }
    }
  }
  return firsts;
}
