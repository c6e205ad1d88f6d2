import { ConflictError, formatTime } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { examples } from '../common/wording';
import { RatingLog } from '../rating/rating-log';
import type { ScopeRow } from '../scopes/rows';
import { ScopeTable } from '../scopes/scope-table';
import { Scopes } from '../scopes/scopes';
import type { Ledger } from './ledger';
import type { TheirScope } from './their-scopes';

/** Whether the import puts Margay's cursor at CloudKitty's: never back, and never over a reset made in Margay. */
export function takesCursor(theirs: TheirScope, ours: ScopeRow | undefined, ledger: Ledger): boolean {
  if (!ours) return true;
  const before = ledger.mark('cursor', theirs.scopeId) ?? -Infinity;
  const resetting = ours.resetTo !== null && ours.resetTo < ours.nextBegin;
  return theirs.nextBegin > ours.nextBegin && ours.nextBegin >= before && !resetting;
}

/** Writes CloudKitty's scopes and their cursors. */
@Injectable()
export class ScopeImport {
  constructor(
    private readonly table: ScopeTable,
    private readonly ratingLog: RatingLog,
    private readonly scopes: Scopes,
  ) {}

  async ours(): Promise<Map<string, ScopeRow>> {
    return new Map((await this.table.find({})).map((row) => [row.scopeId, row]));
  }

  /** The scopes in `unmarked` get a reset to their cursor, which a processor carries out before it rates them. */
  async run(all: readonly TheirScope[], unmarked: ReadonlySet<string>, ledger: Ledger): Promise<void> {
    const known = await this.ours();
    for (const theirs of all) {
      const { scopeId, details } = theirs;
      const ours = known.get(scopeId);
      const resetTo = unmarked.has(scopeId) ? theirs.nextBegin : null;
      if (theirs.note) ledger.notes.push(theirs.note);
      await ledger.merge({
        kind: 'scope',
        id: scopeId,
        theirs: details,
        ours: ours && { ...ours, active: ours.active || ours.idle },
        write: async () =>
          void (await (ours ? this.scopes.update(scopeId, details) : this.add(theirs, resetTo))),
      });
      if (ours && takesCursor(theirs, ours, ledger)) {
        await this.advance(ours, { nextBegin: theirs.nextBegin, resetTo });
        ledger.count('cursor', 'updated');
      } else if (ours) this.keepCursor(theirs, ours, ledger);
      else ledger.count('cursor', 'added');
      ledger.setMark(
        'cursor',
        scopeId,
        Math.max(theirs.nextBegin, ledger.mark('cursor', scopeId) ?? -Infinity),
      );
    }
    const waiting = all.filter(
      ({ scopeId, dormant, details }) => dormant && details.active && !known.has(scopeId),
    );
    if (waiting.length === 0) return;
    const names = examples(waiting.map(({ scopeId }) => scopeId));
    ledger.notes.push(`CloudKitty was not keeping up ${names}: inactive until the fetcher lists them.`);
  }

  private async add({ scopeId, nextBegin, details, toggledAt, dormant }: TheirScope, resetTo: number | null) {
    await this.scopes.register([scopeId], nextBegin, details);
    const idle = dormant && details.active;
    const changes = { resetTo, idle, active: details.active && !idle, ...(toggledAt ? { toggledAt } : {}) };
    await this.table.setDetails(scopeId, changes);
  }

  private async advance(ours: ScopeRow, changes: Pick<ScopeRow, 'nextBegin' | 'resetTo'>): Promise<void> {
    const { scopeId, nextBegin } = ours;
    if (!(await this.table.adoptCursor(ours, changes))) {
      throw new ConflictError(
        `Margay is rating the scope '${scopeId}': let it finish, stop it, and import again`,
      );
    }
    // The periods in between are CloudKitty's, and none of Margay's revisions explains them.
    await this.ratingLog.endAt(scopeId, nextBegin);
  }

  private keepCursor({ scopeId, nextBegin }: TheirScope, ours: ScopeRow, ledger: Ledger): void {
    ledger.count('cursor', nextBegin === ours.nextBegin ? 'unchanged' : 'kept');
    if (nextBegin === ledger.mark('cursor', scopeId)) return;
    ledger.notes.push(
      `Both have worked on scope '${scopeId}': CloudKitty is at ${formatTime(nextBegin)}, and Margay stays at ` +
        `${formatTime(ours.nextBegin)}. If they share a store, reprocess the periods that both rated.`,
    );
  }
}
