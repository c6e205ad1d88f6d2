import { randomInt } from 'node:crypto';
import { chunks, type Instant, type Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { LATE_WRITE_SECONDS } from '../../charges/change-log';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../../database/sql';
import { StateDatabase } from '../../database/state-database';
import type { Lease } from '../../scopes/leases';
import { ScopeTable } from '../../scopes/scope-table';
import { decodeWrite, encodeWrite } from './journal-codec';
import { idsOf, type ScopeWrite } from './scope-write';

export const WATCH_MS = LATE_WRITE_SECONDS * 1000;
// Far below MySQL's smallest usual max_allowed_packet, even written as hex.
const STATEMENT_BYTES = 1 << 20;

export interface JournalEntry extends Pick<ScopeWrite, 'scopeId' | 'operation' | 'span'> {
  readonly leaseId: number;
  /** Until when its first writer may still land it, on the database's clock; 0 if it was confirmed. */
  readonly watchUntil: number;
  read(): ScopeWrite;
}

interface Row {
  scope_id: string;
  lease_id: number;
  operation: ScopeWrite['operation'];
  span_begin: number;
  span_end: number;
  watch_until: number;
  payload: Buffer;
}

/**
 * Keeps a write to an outside store until it is confirmed. After a crash the very same points are
 * written again, so nothing is doubled, and a period is never destroyed without its replacement.
 * A scope's later entries are kept too while an earlier one is watched; see `LateWrites`.
 */
@Injectable()
export class Journal {
  constructor(
    private readonly database: StateDatabase,
    private readonly scopes: ScopeTable,
  ) {}

  /** Does the encoding now, and gives the function that stores it, to be called while holding the lease. */
  prepare(lease: Lease, writes: readonly ScopeWrite[]): () => Promise<void> {
    const rows = rowsOf(lease.id, writes, 'unconfirmed');
    return async () => {
      await this.insert(rows);
      await this.scopes.setUnwritten(idsOf(writes), true);
    };
  }

  /** Adds what was stored without a lease, so that a repair expects it. */
  addApplied(writes: readonly ScopeWrite[]): Promise<void> {
    // No lease has a negative id.
    return this.insert(rowsOf(-randomInt(1, 2 ** 47), writes, 'applied'));
  }

  /** Those of the scopes in whose span an entry may still land. `replacing`: it is unconfirmed, and no append. */
  async atRisk(scopeIds: readonly string[], span: Period, how: 'replacing' | 'watched'): Promise<string[]> {
    const condition = how === 'watched' ? 'watch_until > 0' : "applied = 0 AND operation <> 'append'";
    const found: { scopeId: string }[][] = [];
    for (const ids of chunks(scopeIds, VALUES_IN_A_STATEMENT)) {
      const sql = `SELECT DISTINCT scope_id AS scopeId FROM margay_journal
        WHERE ${condition} AND span_begin < ? AND span_end > ? AND scope_id IN (${placeholders(ids)})`;
      found.push(await this.database.query(sql, [span.end, span.begin, ...ids]));
    }
    return idsOf(found.flat());
  }

  /** Marks the scopes' unconfirmed entries as ones that their first writer may still land. */
  async watch(scopeIds: readonly string[], firstCheckInMs: number): Promise<void> {
    const now = await this.database.clock();
    await this.forScopes(
      `UPDATE margay_journal SET watch_until = ${now + WATCH_MS} WHERE applied = 0 AND`,
      scopeIds,
    );
    await this.scopes.scheduleCheck(scopeIds, now + firstCheckInMs);
  }

  /** Ends the scopes' unconfirmed entries. */
  async settle(scopeIds: readonly string[]): Promise<void> {
    await this.forScopes('DELETE FROM margay_journal WHERE', await this.scopes.unwatched(scopeIds));
    await this.forScopes('UPDATE margay_journal SET applied = 1 WHERE applied = 0 AND', scopeIds);
    await this.scopes.setUnwritten(scopeIds, false);
  }

  /** Oldest first. */
  async entries(scopeIds: readonly string[], which: 'unconfirmed' | 'applied'): Promise<JournalEntry[]> {
    const rows = await this.database.query<Row>(
      `SELECT * FROM margay_journal WHERE applied = ? AND scope_id IN (${placeholders(scopeIds)}) ORDER BY id`,
      [Number(which === 'applied'), ...scopeIds],
    );
    const partsByEntry = new Map<string, Row[]>();
    for (const row of rows) {
      const key = `${row.lease_id} ${row.scope_id}`;
      if (!partsByEntry.get(key)?.push(row)) partsByEntry.set(key, [row]);
    }
    return [...partsByEntry.values()].map(toEntry);
  }

  /** Unconfirmed entries lie beyond their scopes' cursors. 0 if there is none. */
  async lastEnd(): Promise<Instant> {
    const sql = 'SELECT MAX(span_end) AS last_end FROM margay_journal WHERE applied = 0';
    const [row] = await this.database.query<{ last_end: number | null }>(sql);
    return Number(row?.last_end ?? 0);
  }

  async forget({ scopeId, leaseId }: JournalEntry): Promise<void> {
    await this.database.execute('DELETE FROM margay_journal WHERE scope_id = ? AND lease_id = ?', [
      scopeId,
      leaseId,
    ]);
  }

  private async insert(rows: ReturnType<typeof rowsOf>): Promise<void> {
    for (const group of bySize(rows)) await insertRows(this.database, 'margay_journal', group);
  }

  private async forScopes(statement: string, scopeIds: readonly string[]): Promise<void> {
    if (scopeIds.length > 0)
      await this.database.execute(`${statement} scope_id IN (${placeholders(scopeIds)})`, scopeIds);
  }
}

function rowsOf(leaseId: number, writes: readonly ScopeWrite[], state: 'unconfirmed' | 'applied') {
  return writes.flatMap((write) =>
    parts(encodeWrite(write)).map((payload) => ({
      scope_id: write.scopeId,
      lease_id: leaseId,
      operation: write.operation,
      span_begin: write.span.begin,
      span_end: write.span.end,
      applied: Number(state === 'applied'),
      watch_until: 0,
      payload,
    })),
  );
}

function toEntry(rows: Row[]): JournalEntry {
  const { scope_id: scopeId, lease_id: leaseId, operation, watch_until: watchUntil, ...row } = rows[0] as Row;
  const span: Period = { begin: row.span_begin, end: row.span_end };
  const read = (): ScopeWrite => ({
    scopeId,
    operation,
    span,
    ...decodeWrite(Buffer.concat(rows.map((part) => part.payload))),
  });
  return { scopeId, leaseId, operation, span, watchUntil, read };
}

function parts(payload: Buffer): Buffer[] {
  const count = Math.ceil(payload.length / STATEMENT_BYTES);
  return Array.from({ length: count }, (_, i) =>
    payload.subarray(i * STATEMENT_BYTES, (i + 1) * STATEMENT_BYTES),
  );
}

function bySize<T extends { payload: Buffer }>(rows: readonly T[]): T[][] {
  const groups: T[][] = [];
  let bytes = Infinity;
  for (const row of rows) {
    bytes += row.payload.length;
    if (bytes <= STATEMENT_BYTES) groups.at(-1)?.push(row);
    else {
      groups.push([row]);
      bytes = row.payload.length;
    }
  }
  return groups;
}
