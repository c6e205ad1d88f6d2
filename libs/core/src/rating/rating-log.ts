import type { Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { ScopeTable } from '../scopes/scope-table';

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
  constructor(
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
  ) {}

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
    const cursor = (await this.scopes.cursorOf(scopeId)) ?? -Infinity;
    const spans = await this.database.query<Omit<RatedSpan, 'scopeId'>>(
      'SELECT span_begin AS `begin`, span_end AS `end`, revision FROM margay_rating_log WHERE scope_id = ? ORDER BY id DESC',
      [scopeId],
    );
    return (begin) => spans.find((span) => span.begin <= begin && begin < (span.end ?? cursor))?.revision;
  }

  /** Says that no revision explains the scope's periods from `end` on. */
  async endAt(scopeId: string, end: Instant): Promise<void> {
    const sql = 'UPDATE margay_rating_log SET span_end = ? WHERE scope_id = ? AND span_end IS NULL';
    await this.database.execute(sql, [end, scopeId]);
  }
}
