import type { Instant, Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import type { FiledDoubt } from '../../notices/notice';

const TABLE = 'margay_newcomer';

/**
 * A scope that is found today is still rated from the site's first period, which the source may have
 * forgotten. That is no cause for doubt: the scope was searched for at the time, and was not there.
 */
@Injectable()
export class Newcomers {
  constructor(private readonly database: StateDatabase) {}

  /** Records that searches up to `since` did not find these scopes. */
  note(scopeIds: readonly string[], since: Instant): Promise<void> {
    const rows = scopeIds.map((scopeId) => ({ scope_id: scopeId, since }));
    return insertRows(this.database, TABLE, rows, { skipExisting: true });
  }

  /** The doubts about a batch, less the gaps that lie before their scopes came. */
  async spare(
    scopeIds: readonly string[],
    periods: readonly Period[],
    doubts: readonly FiledDoubt[],
  ): Promise<readonly FiledDoubt[]> {
    if (!doubts.some(({ basis }) => basis === 'gap')) return doubts;
    const rows = await this.database.query<{ scope_id: string; since: Instant }>(
      `SELECT scope_id, since FROM ${TABLE} WHERE scope_id IN (${placeholders(scopeIds)})`,
      scopeIds,
    );
    const arrivals = new Map(
      rows.map((row) => [row.scope_id, periods.find(({ end }) => end > row.since)?.begin ?? Infinity]),
    );
    return doubts.flatMap((doubt) => {
      const { basis, scopeIds: doubted, window } = doubt;
      if (basis !== 'gap' || !doubted || !window) return doubt;
      const byBegin = new Map<Instant, string[]>();
      for (const scopeId of doubted) {
        const begin = Math.max(window.begin, arrivals.get(scopeId) ?? 0);
        if (begin < window.end && !byBegin.get(begin)?.push(scopeId)) byBegin.set(begin, [scopeId]);
      }
      return [...byBegin].map(([begin, ids]) => ({ ...doubt, scopeIds: ids, window: { ...window, begin } }));
    });
  }
}
