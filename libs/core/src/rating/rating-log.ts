import { chunks, type Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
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

  /** The begin of the periods that Margay has collected without a break, for those of the scopes that have any. */
  async collectedSince(scopeIds: readonly string[]): Promise<Map<string, Instant>> {
    const begins = new Map<string, Instant>();
    for (const ids of chunks(new Set(scopeIds), VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{ scope_id: string; first_begin: Instant }>(
        `SELECT scope_id, MIN(span_begin) AS first_begin FROM margay_rating_log
         WHERE scope_id IN (${placeholders(ids)}) AND span_end IS NULL GROUP BY scope_id`,
        ids,
      );
      for (const { scope_id, first_begin } of rows) begins.set(scope_id, first_begin);
    }
    return begins;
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
