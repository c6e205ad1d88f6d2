import { formatTime, Pacer } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../../common/clock';
import { addMonths, monthsBetween, type Month } from '../../common/months';
import { Site } from '../../site/site';
import { withDraws, type Drawn } from '../arithmetic/credits';
import { Ledger } from '../arithmetic/ledger';
import { settle } from '../arithmetic/settle';
import type { Books } from '../records/books';
import type { AccountTerms, Closure } from '../records/closure';
import { ClosureTable, type ClosureWrite } from '../records/closure-table';
import type { Ids } from '../records/sql';
import type { Obstacle, Statement } from '../records/statement';
import { termsFinder } from './account-terms';
import { Assessor, type Assessment } from './assessor';
import { composer } from './compose';
import { Reassessor, type Review } from './reassessor';

export interface Draft {
  readonly statement: Statement;
  /** False if there is nothing to bill and nothing to wait for. Closing then makes no statement. */
  readonly due: boolean;
  readonly assessment: Assessment;
  /** What closing it stores: its own month, the idle months before it, and the corrected ones. */
  readonly closures: readonly ClosureWrite[];
}

interface Chain {
  readonly id: string;
  readonly last?: Closure;
  /** The first month that is taken to close before the one that is drafted. */
  readonly start: Month;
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
    const [siteStart] = books.calendar.closed.filter((closed) => closed <= month);
    const creditStarts = siteStart || closing ? undefined : firstCreditMonths(books);
    const ids = new Set([
      ...assessed.get(month)!.keys(),
      ...[...latest.values()].filter((last) => last.month < month).map(({ account }) => account),
    ]);
    const chains = [...ids].sort().map((id): Chain => {
      const last = latest.get(id);
      const start = last ? addMonths(last.month, 1) : (siteStart ?? creditStarts?.get(id) ?? month);
      return { id, last, start: start < month ? start : month };
    });

    const earliest = chains.reduce((first, { start }) => (start < first ? start : first), month);
    for (const earlier of monthsBetween(earliest, month).slice(0, -1)) {
      const behind = chains.filter(({ start }) => start <= earlier).map(({ id }) => id);
      assessed.set(earlier, await this.assessor.assess(books, earlier, behind));
    }
    const reviewed = chains.filter(({ last }) => last && last.month < month).map(({ id }) => id);
    const reviews = await this.reassessor.review(books, reviewed, month);

    const compose = composer(this.site.settings, books, month);
    const { end } = books.calendar.boundsOf(month);
    return new Pacer(books.signal).map(chains, ({ id, last, start }) => {
      const obstacles: Obstacle[] =
        end > now() ? [{ code: 'month-running', message: `The month ends at ${formatTime(end)}.` }] : [];
      const isLate = last !== undefined && last.month > month;
      if (isLate)
        obstacles.push({
          code: 'later-month',
          message: `The account has closed a later month, and its months close in order.`,
        });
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
          return { statement, due, assessment, closures };
        }
        if (!due || obstacles.some(({ code }) => code === 'earlier-month')) continue;
        if (siteStart) obstacles.push({ code: 'earlier-month', message: `${current} must close first.` });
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

/** An account that has left the billing file gets its corrections under its last name and taxes. */
function orGone(assessment: Assessment, last: Closure | undefined): Assessment {
  if (assessment.billable || !(last?.terms.listed || last?.terms.gone)) return assessment;
  const { party, plan } = last.terms;
  const { terms } = assessment;
  return {
    ...assessment,
    terms: { ...terms, party, plan: { ...terms.plan, taxes: plan.taxes }, gone: true },
  };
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
