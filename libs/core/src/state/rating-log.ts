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

  /** Undefined if Margay did not rate that period. */
  async revisionOf(scopeId: string, begin: Instant): Promise<number | undefined> {
    const [row] = await this.database.query<{ revision: number }>(
      `SELECT log.revision FROM margay_rating_log log JOIN margay_scope scope ON scope.scope_id = log.scope_id
       WHERE log.scope_id = ? AND log.span_begin <= ? AND ? < COALESCE(log.span_end, scope.next_begin)
       ORDER BY log.id DESC LIMIT 1`,
      [scopeId, begin, begin],
    );
    return row?.revision;
  }
}
