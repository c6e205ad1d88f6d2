import { monthOf, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { StoredCharges } from '../../charges/stored-charges';
import { Counters, type Counter } from '../../database/counters';
import { ModuleStates } from '../../rating/module-states';
import { ScopeKeys } from '../../scopes/scope-keys';
import { ScopeTable } from '../../scopes/scope-table';
import { Timetable } from '../../scopes/timetable';
import { Site } from '../../site/site';

/** Knows for which time no processor has looked for scopes. A scope that nobody found has no cursor to show that. */
@Injectable()
export class ScopeSearch {
  /** Up to when a notice speaks for the searches that failed. */
  readonly doubtedUntil: Counter;

  constructor(
    private readonly site: Site,
    private readonly keys: ScopeKeys,
    private readonly scopes: ScopeTable,
    private readonly timetable: Timetable,
    private readonly modules: ModuleStates,
    private readonly changes: ChangeLog,
    private readonly stored: StoredCharges,
    counters: Counters,
  ) {
    this.doubtedUntil = counters.named('scopes_doubted_until');
  }

  /** The part of the window that is due and was not searched, or null. */
  async unsearchedIn(window: Period): Promise<Period | null> {
    const { first_period } = this.site.settings.collect;
    const begin = Math.max(window.begin, first_period ?? 0, await this.searchedUntil());
    const grid = first_period ?? monthOf(begin).begin;
    const due = this.timetable.count(grid, this.timetable.lastDueBegin());
    const end = Math.min(window.end, grid + due * this.timetable.periodLength);
    return begin < end && !(await this.ratesNothing(window)) ? { begin, end } : null;
  }

  /** Before the first search, cursors can only stem from CloudKitty, which searched as far as it rated. */
  private async searchedUntil(): Promise<Instant> {
    const searched =
      (await this.keys.searchedUntil.get()) ??
      (await this.scopes.presences()).reduce((latest, { nextBegin }) => Math.max(latest, nextBegin), 0);
    return Math.max(searched, (await this.doubtedUntil.get()) ?? 0);
  }

  /** Whether the site gets its charges ready-made, and so needs no processor. */
  private async ratesNothing(window: Period): Promise<boolean> {
    if ((await this.scopes.census()).active > 0 || (await this.modules.anyChosen())) return false;
    // What the first release stored is not in the log.
    return !(await this.changes.isEmpty()) || (await this.stored.oldest('all', window)) !== undefined;
  }
}
