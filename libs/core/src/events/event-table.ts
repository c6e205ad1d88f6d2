import { chunks, type Instant, type SqlValue } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import type { Page } from '../common/paging';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import type { DeliveryState, EventType, StoredEvent } from './event';

/** Each given part narrows the selection. */
export interface EventFilter {
  readonly id?: number;
  readonly type?: EventType;
  readonly account?: string;
  /** Of any of its deliveries. */
  readonly state?: DeliveryState;
}

export type EventRow = Omit<StoredEvent, 'id'> & { readonly cause: string };

const CONDITIONS: Record<keyof EventFilter, string> = {
  id: 'id = ?',
  type: 'type = ?',
  account: 'account = ?',
  state: 'id IN (SELECT event_id FROM margay_event_delivery WHERE state = ?)',
};

/** The events, and the causes of the deleted ones, which keep those from coming again. */
@Injectable()
export class EventTable {
  constructor(private readonly database: StateDatabase) {}

  /** Leaves out those whose cause has an event. */
  insert(events: readonly EventRow[]): Promise<void> {
    const rows = events.map(({ messageId, createdAt, text, mailTo, ...same }) => ({
      ...same,
      ...{ message_id: messageId, created_at: createdAt, body: text, mail_to: mailTo },
    }));
    return insertRows(this.database, 'margay_event', rows, { skipExisting: true });
  }

  async readdress(id: number, mailTo: string): Promise<void> {
    await this.database.execute('UPDATE margay_event SET mail_to = ? WHERE id = ?', [mailTo, id]);
  }

  async byCause(causes: readonly string[]): Promise<Map<string, Pick<StoredEvent, 'id' | 'messageId'>>> {
    const found = new Map<string, Pick<StoredEvent, 'id' | 'messageId'>>();
    for (const some of chunks(causes, VALUES_IN_A_STATEMENT)) {
      const rows = await this.database.query<{ cause: string; id: number; messageId: string }>(
        `SELECT cause, id, message_id AS messageId FROM margay_event WHERE cause IN (${placeholders(some)})`,
        some,
      );
      for (const row of rows) found.set(row.cause, row);
    }
    return found;
  }

  /** Those of the causes that have or had an event. */
  async known(causes: readonly string[]): Promise<Set<string>> {
    // In this order, an event that is deleted meanwhile is still found.
    const found = new Set((await this.byCause(causes)).keys());
    for (const some of chunks(
      causes.filter((cause) => !found.has(cause)),
      VALUES_IN_A_STATEMENT,
    )) {
      const sql = `SELECT cause FROM margay_event_cause WHERE cause IN (${placeholders(some)})`;
      for (const { cause } of await this.database.query<{ cause: string }>(sql, some)) found.add(cause);
    }
    return found;
  }

  /** Deletes at most `limit` that were stored before `time` and are not on their way. Gives their ids. Call it in a transaction. */
  async deleteBefore(time: Instant, limit: number): Promise<number[]> {
    const rows = await this.database.query<{ id: number; cause: string }>(
      `SELECT id, cause FROM margay_event WHERE created_at < ? AND NOT (${CONDITIONS.state}) ORDER BY created_at LIMIT ${limit}`,
      [time, 'pending'],
    );
    const ids = rows.map(({ id }) => id);
    if (ids.length === 0) return ids;
    await insertRows(
      this.database,
      'margay_event_cause',
      rows.map(({ cause }) => ({ cause })),
      { skipExisting: true },
    );
    await this.database.execute(`DELETE FROM margay_event WHERE id IN (${placeholders(ids)})`, ids);
    return ids;
  }

  /** The newest first. */
  find(filter: EventFilter, { offset = 0, limit = 2 ** 31 }: Page = {}): Promise<StoredEvent[]> {
    const [where, parameters] = whereOf(filter);
    return this.database.query<StoredEvent>(
      `SELECT id, message_id AS messageId, type, created_at AS createdAt, account, summary, body AS \`text\`,
         data, mail_to AS mailTo FROM margay_event WHERE ${where} ORDER BY id DESC LIMIT ${limit} OFFSET ${offset}`,
      parameters,
    );
  }

  async count(filter: EventFilter): Promise<number> {
    const [where, parameters] = whereOf(filter);
    const sql = `SELECT COUNT(*) AS count FROM margay_event WHERE ${where}`;
    return Number((await this.database.query<{ count: unknown }>(sql, parameters))[0]?.count);
  }
}

function whereOf(filter: EventFilter): [string, SqlValue[]] {
  const given = (Object.keys(CONDITIONS) as (keyof EventFilter)[]).filter((key) => filter[key] !== undefined);
  return [['1 = 1', ...given.map((key) => CONDITIONS[key])].join(' AND '), given.map((key) => filter[key]!)];
}
