import { Injectable } from '@nestjs/common';
import type { Instant } from '@margay/sdk';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';

export interface RatedSpan {
  readonly scopeId: string;
  readonly begin: Instant;
  /** Null for "and onwards", so that a scope needs a new row only when the rules change. */
  readonly end: Instant | null;
  readonly revision: number;
}

/** Remembers which revision of the rules rated each period. The latest row that covers a period counts. */
@Injectable()
export class RatingLog {
  constructor(private readonly database: StateDatabase) {}

  record(spans: readonly RatedSpan[]): Promise<void> {
    const rows = spans.map(({ scopeId, begin, end, revision }) => ({
      scope_id: scopeId,
      span_begin: begin,
      span_end: end,
      revision,
    }));
    return insertRows(this.database, 'margay_rating_log', rows);
  }

  /** Undefined if Margay has never rated the scope. */
  async firstBegin(scopeId: string): Promise<Instant | undefined> {
    const sql = 'SELECT MIN(span_begin) AS first_begin FROM margay_rating_log WHERE scope_id = ?';
    const [row] = await this.database.query<{ first_begin: Instant | null }>(sql, [scopeId]);
    return row?.first_begin ?? undefined;
  }

  /** Gives the revision that rated the scope's period at a begin; undefined if Margay did not rate it. */
  async historyOf(scopeId: string): Promise<(begin: Instant) => number | undefined> {
    const spans = await this.database.query<{ span_begin: Instant; span_end: Instant; revision: number }>(
      `SELECT log.span_begin, COALESCE(log.span_end, scope.next_begin) AS span_end, log.revision
       FROM margay_rating_log log JOIN margay_scope scope ON scope.scope_id = log.scope_id
       WHERE log.scope_id = ? ORDER BY log.id DESC`,
      [scopeId],
    );
    return (begin) => spans.find((span) => span.span_begin <= begin && begin < span.span_end)?.revision;
  }
}
