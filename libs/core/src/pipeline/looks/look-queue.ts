import { chunks, toStorableText, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';

const TABLE = 'margay_look';
const LONGEST_ERROR = 8000;
const SELECT = `SELECT id, scope_id AS scopeId, begins AS \`begin\`, ends AS \`end\`, failures,
  last_error AS lastError FROM ${TABLE}`;

export interface ScopeWindow extends Period {
  readonly scopeId: string;
}

/** Rated time of a scope that is to be collected again. */
export interface Look extends ScopeWindow {
  readonly id: number;
  readonly failures: number;
  readonly lastError: string | null;
}

/** The looks that wait. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class LookQueue {
  constructor(private readonly database: StateDatabase) {}

  add(windows: readonly ScopeWindow[]): Promise<void> {
    const rows = windows.map(({ scopeId, begin, end }) => ({
      scope_id: scopeId,
      begins: begin,
      ends: end,
      failures: 0,
      retry_at: 0,
    }));
    return insertRows(this.database, TABLE, rows);
  }

  /** Of every scope, unless just one is given. */
  overlapping({ begin, end }: Period, scopeIds?: readonly string[]): Promise<Look[]> {
    const only = scopeIds?.length === 1 ? scopeIds : [];
    const sql = `${SELECT} WHERE ends > ? AND begins < ? ${only.length > 0 ? 'AND scope_id = ?' : ''}`;
    return this.database.query(sql, [begin, end, ...only]);
  }

  /** Those whose wait after a failure is over at `time`. */
  due(time: Instant): Promise<Look[]> {
    return this.database.query(`${SELECT} WHERE retry_at <= ? ORDER BY id`, [time]);
  }

  remove(looks: readonly Look[]): Promise<void> {
    return this.change(looks, `DELETE FROM ${TABLE}`, []);
  }

  defer(looks: readonly Look[], retryAt: Instant): Promise<void> {
    return this.change(looks, `UPDATE ${TABLE} SET retry_at = ?`, [retryAt]);
  }

  /** After a failure. */
  postpone(looks: readonly Look[], retryAt: Instant, error: string): Promise<void> {
    const sql = `UPDATE ${TABLE} SET failures = failures + 1, retry_at = ?, last_error = ?`;
    return this.change(looks, sql, [retryAt, toStorableText(error.slice(0, LONGEST_ERROR))]);
  }

  private async change(looks: readonly Look[], sql: string, values: (string | number)[]): Promise<void> {
    for (const chunk of chunks(looks, VALUES_IN_A_STATEMENT)) {
      const ids = chunk.map(({ id }) => id);
      await this.database.execute(`${sql} WHERE id IN (${placeholders(ids)})`, [...values, ...ids]);
    }
  }
}
