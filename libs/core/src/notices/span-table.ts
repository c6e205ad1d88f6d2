import { chunks, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import { ALL_TIME } from './notice';
import { EVERY_SCOPE, type Span } from './spans';

const TABLE = 'margay_notice_span';

export interface NoticeSpan extends Span {
  readonly noticeId: number;
}

export interface SpanRow extends NoticeSpan {
  readonly id: number;
}

/** Some scopes' time. What is left out is not narrowed. */
export interface Region {
  readonly scopeIds?: readonly string[];
  readonly window?: Period;
}

/** All of one notice's spans together. */
export interface Extent extends Period {
  readonly count: number;
  /** Null if it concerns every scope. */
  readonly scopes: number | null;
}

/** The only writer of the table that says which time of which scopes each notice doubts. */
@Injectable()
export class SpanTable {
  constructor(private readonly database: StateDatabase) {}

  /** The notices' spans that overlap the region. */
  async find(noticeIds: readonly number[], { scopeIds, window = ALL_TIME }: Region = {}): Promise<SpanRow[]> {
    const found: SpanRow[][] = [];
    for (const notices of chunks(noticeIds, VALUES_IN_A_STATEMENT)) {
      for (const ids of scopeIds ? chunks(scopeIds, VALUES_IN_A_STATEMENT) : [[]]) {
        const rows = await this.database.query<SpanRow>(
          `SELECT id, notice_id AS noticeId, scope_id AS scopeId, begins AS \`begin\`, ends AS \`end\`, amount AS \`count\`
           FROM ${TABLE} WHERE ends > ? AND begins < ? AND notice_id IN (${placeholders(notices)})
           ${scopeIds ? `AND scope_id IN (${placeholders(ids)})` : ''}`,
          [window.begin, window.end, ...notices, ...ids],
        );
        found.push(rows);
      }
    }
    return found.flat();
  }

  async isEmpty(noticeId: number): Promise<boolean> {
    const sql = `SELECT id FROM ${TABLE} WHERE notice_id = ? LIMIT 1`;
    return (await this.database.query(sql, [noticeId])).length === 0;
  }

  /** Undefined if the notice has no span. */
  async extentOf(noticeId: number): Promise<Extent | undefined> {
    const [row] = await this.database.query<Record<keyof Extent | 'everyone', unknown>>(
      `SELECT MIN(begins) AS \`begin\`, MAX(ends) AS \`end\`, SUM(amount) AS \`count\`,
         COUNT(DISTINCT scope_id) AS scopes, MAX(scope_id = ?) AS everyone FROM ${TABLE} WHERE notice_id = ?`,
      [EVERY_SCOPE, noticeId],
    );
    if (!row || Number(row.scopes) === 0) return undefined;
    const scopes = Number(row.everyone) ? null : Number(row.scopes);
    return { begin: Number(row.begin), end: Number(row.end), count: Number(row.count), scopes };
  }

  async firstScopes(noticeId: number, limit: number): Promise<string[]> {
    const rows = await this.database.query<{ scope_id: string }>(
      `SELECT DISTINCT scope_id FROM ${TABLE} WHERE notice_id = ? ORDER BY scope_id LIMIT ${limit}`,
      [noticeId],
    );
    return rows.map((row) => row.scope_id);
  }

  async replace(old: readonly SpanRow[], spans: readonly NoticeSpan[]): Promise<void> {
    for (const rows of chunks(old, VALUES_IN_A_STATEMENT)) {
      const ids = rows.map(({ id }) => id);
      await this.database.execute(`DELETE FROM ${TABLE} WHERE id IN (${placeholders(ids)})`, ids);
    }
    const rows = spans.map(({ noticeId, scopeId, begin, end, count }) => ({
      notice_id: noticeId,
      scope_id: scopeId,
      begins: begin,
      ends: end,
      amount: count,
    }));
    await insertRows(this.database, TABLE, rows);
  }

  async move(from: number, to: number): Promise<void> {
    await this.database.execute(`UPDATE ${TABLE} SET notice_id = ? WHERE notice_id = ?`, [to, from]);
  }
}
