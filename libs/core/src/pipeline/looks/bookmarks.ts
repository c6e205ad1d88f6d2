import type { Instant, SourceChange, SourceChanges } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { grouped } from '../../common/grouped';
import { joined } from '../../common/periods';
import { insertRows } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import { ScopeTable } from '../../scopes/scope-table';
import { LookQueue, type ScopeWindow } from './look-queue';

const TABLE = 'margay_source_bookmark';
const LONGEST_BOOKMARK = 8 * 2 ** 20;

/** Remembers how far each collector's changes were followed, and turns further ones into looks. */
@Injectable()
export class Bookmarks {
  constructor(
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
    private readonly looks: LookQueue,
  ) {}

  /** With no bookmark all is new, which says nothing of what was rated before `firstFrom`, as by an earlier release. */
  async follow(
    collector: string,
    firstFrom: Instant,
    ask: (since: string | undefined) => Promise<SourceChanges>,
  ): Promise<void> {
    const sql = `SELECT bookmark FROM ${TABLE} WHERE collector = ?`;
    const since = (await this.database.query<{ bookmark: string }>(sql, [collector]))[0]?.bookmark;
    const { changes, bookmark } = await ask(since);
    if (bookmark === since && changes.length === 0) return;
    if (typeof bookmark !== 'string' || Buffer.byteLength(bookmark) > LONGEST_BOOKMARK)
      throw new Error('its bookmark must be text of at most 8 MiB');
    if (!changes.every(({ window }) => [window.begin, window.end].every(Number.isSafeInteger)))
      throw new Error('the window of a change must be given in whole seconds');
    const windows = await this.ratedPartsOf(changes, since === undefined ? firstFrom : 0);
    await this.database.transaction(async () => {
      await this.looks.add(windows);
      const merge = { key: ['collector'], set: ['bookmark'] };
      await insertRows(this.database, TABLE, [{ collector, bookmark }], { merge });
    });
  }

  private async ratedPartsOf(changes: readonly SourceChange[], from: Instant): Promise<ScopeWindow[]> {
    if (changes.length === 0) return [];
    const general = joined(changes.flatMap(({ scopeIds, window }) => (scopeIds ? [] : window)));
    const named = changes.flatMap(({ scopeIds = [], window }) =>
      scopeIds.map((scopeId) => ({ scopeId, ...window })),
    );
    const own = grouped(named, ({ scopeId }) => scopeId);
    return (await this.scopes.find({})).flatMap(({ scopeId, nextBegin, leaseId, unwritten }) => {
      // A batch that is under way may have read the source before it changed.
      const until = leaseId === null && !unwritten ? nextBegin : Infinity;
      return joined([...general, ...(own.get(scopeId) ?? [])])
        .map(({ begin, end }) => ({ scopeId, begin: Math.max(begin, from), end: Math.min(end, until) }))
        .filter(({ begin, end }) => begin < end);
    });
  }
}
