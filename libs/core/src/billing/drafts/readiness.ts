import { Pacer } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Month } from '../../common/months';
import { Site } from '../../site/site';
import { addCorrections } from '../arithmetic/corrections';
import { Ledger } from '../arithmetic/ledger';
import type { Books } from '../records/books';
import { ClosureTable } from '../records/closure-table';
import type { StatementHead } from '../records/statement';
import type { AccountState } from './account-state';
import { currencyOf, termsFinder, termsIfGone } from './account-terms';
import { Assessor } from './assessor';
import { chainsOf, earlierMonth, monthsBefore, type Chain } from './chains';
import { Reassessor } from './reassessor';

const isDue = (state?: AccountState) => state !== undefined && (state.billable || state.obstacles.length > 0);

/** Says which drafts a month has and what holds each, as the `Drafter` would, but without their arithmetic. */
@Injectable()
export class Readiness {
  constructor(
    private readonly site: Site,
    private readonly closures: ClosureTable,
    private readonly assessor: Assessor,
    private readonly reassessor: Reassessor,
  ) {}

  /** Of the drafts that are due, in the order of their accounts. */
  async of(books: Books, month: Month): Promise<StatementHead[]> {
    const states = await this.assessor.surveyOpen(books, month, 'all');
    const chains = chainsOf(books, month, states.keys(), await this.closures.lastMonths());
    const waitsFor = await this.firstDueBefore(books, month, chains);
    const isIdleAtStart = ({ id, start }: Chain) =>
      start === month ? !isDue(states.get(id)) : waitsFor.get(id) !== start;
    const corrected = await this.corrected(books, month, chains.filter(isIdleAtStart));
    for (const { id, start } of chains) if (start < month && corrected.has(id)) waitsFor.set(id, start);

    const due = chains.filter(
      ({ id, start }) => isDue(states.get(id)) || (start === month && corrected.has(id)),
    );
    const idle = due.filter(({ id, last }) => last && !states.get(id)?.billable).map(({ id }) => id);
    const lastClosures = await this.closures.latest(idle);
    const termsOf = termsFinder(this.site.settings, books, month);
    return new Pacer(books.signal).map(due, ({ id, obstacles: ofCalendar }) => {
      const [state, earlier] = [states.get(id), waitsFor.get(id)];
      const obstacles = ofCalendar.concat(earlier ? earlierMonth(earlier) : [], state?.obstacles ?? []);
      const { name } = termsIfGone(state?.terms ?? termsOf(id), lastClosures.get(id)).party;
      return {
        account: id,
        name,
        number: null,
        status: 'draft',
        complete: obstacles.length === 0,
        obstacles,
      };
    });
  }

  /** The first earlier month for which each account has a draft of its own. */
  private async firstDueBefore(
    books: Books,
    month: Month,
    chains: readonly Chain[],
  ): Promise<Map<string, Month>> {
    const firsts = new Map<string, Month>();
    for (const [earlier, ids] of monthsBefore(chains, month)) {
      const unknown = ids.filter((id) => !firsts.has(id));
      for (const state of (await this.assessor.surveyOpen(books, earlier, unknown)).values())
        if (isDue(state)) firsts.set(state.id, earlier);
    }
    return firsts;
  }

  /** Those whose next statement carries a correction. */
  private async corrected(books: Books, month: Month, chains: readonly Chain[]): Promise<Set<string>> {
    const ids = chains.filter(({ last }) => last && last < month).map(({ id }) => id);
    const found = new Set<string>();
    for (const [id, reviews] of await this.reassessor.review(books, ids, month)) {
      const ledger = new Ledger(currencyOf(this.site.settings).digits);
      addCorrections(
        ledger,
        reviews.flatMap(({ reassessment }) => reassessment ?? []),
      );
      if (ledger.lines.length > 0) found.add(id);
    }
    return found;
  }
}
