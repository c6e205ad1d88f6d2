import { chunks } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { insertRows, placeholders, VALUES_IN_A_STATEMENT } from '../database/sql';
import { StateDatabase } from '../database/state-database';
import type { ChannelName, Delivery } from './event';

const TABLE = 'margay_event_delivery';
const SELECT = `SELECT id, event_id AS eventId, channel, state, attempts, due_at AS dueAt, held_until AS heldUntil,
  tried_at AS triedAt, failing_since AS failingSince, error FROM ${TABLE}`;
const WEEK_MS = 7 * 86_400_000;
const AFRESH = "state = 'pending', due_at = 0, failing_since = NULL";

export interface Waiting {
  readonly channel: ChannelName;
  /** Default: of any event. */
  readonly eventId?: number;
  /** Take those last tried before this time, in place of those that are due and not held. */
  readonly triedBefore?: number;
}

export type Outcome = Pick<Delivery, 'state' | 'dueAt' | 'triedAt' | 'failingSince' | 'error'>;

/** The deliveries. Its methods join the caller's transaction, if there is one. */
@Injectable()
export class DeliveryTable {
  constructor(private readonly database: StateDatabase) {}

  /** Leaves out those that exist. */
  add(deliveries: readonly Pick<Delivery, 'eventId' | 'channel'>[]): Promise<void> {
    const rows = deliveries.map(({ eventId, channel }) => ({
      ...{ event_id: eventId, channel },
      ...{ state: 'pending', attempts: 0, due_at: 0, held_until: 0 },
    }));
    return insertRows(this.database, TABLE, rows, { skipExisting: true });
  }

  async of(eventIds: readonly number[]): Promise<Delivery[]> {
    const found: Delivery[][] = [];
    for (const ids of chunks(eventIds, VALUES_IN_A_STATEMENT))
      found.push(
        await this.database.query(`${SELECT} WHERE event_id IN (${placeholders(ids)}) ORDER BY id`, ids),
      );
    return found.flat();
  }

  async deleteOf(eventIds: readonly number[]): Promise<void> {
    if (eventIds.length === 0) return;
    await this.database.execute(
      `DELETE FROM ${TABLE} WHERE event_id IN (${placeholders(eventIds)})`,
      eventIds,
    );
  }

  /** The least tried first, so that one which its receiver always refuses holds up no other. */
  waiting({ channel, eventId, triedBefore }: Waiting, limit: number): Promise<Delivery[]> {
    const { clock } = this.database.syntax;
    const ready =
      triedBefore === undefined
        ? `due_at <= ${clock} AND held_until <= ${clock}`
        : 'COALESCE(tried_at, 0) < ?';
    return this.database.query(
      `${SELECT} WHERE state = 'pending' AND channel = ? AND ${ready} ${eventId === undefined ? '' : 'AND event_id = ?'}
       ORDER BY attempts, id LIMIT ${limit}`,
      [channel, triedBefore, eventId].filter((value) => value !== undefined),
    );
  }

  /** Begins an attempt. Gives false if another process is making one, or has made one since `delivery` was read. */
  async hold({ id, attempts, heldUntil }: Delivery, milliseconds: number): Promise<boolean> {
    const { clock } = this.database.syntax;
    const sql = `UPDATE ${TABLE} SET attempts = attempts + 1, held_until = ${clock} + ?
      WHERE id = ? AND attempts = ? AND held_until = ? AND state = 'pending' AND held_until <= ${clock}`;
    return (await this.database.execute(sql, [Math.ceil(milliseconds), id, attempts, heldUntil])) > 0;
  }

  /** Ends the attempt that `hold` began on this reading. One that outlasted its hold counts only if it succeeded. */
  async release({ id, attempts }: Delivery, outcome: Outcome): Promise<void> {
    const { state, dueAt, triedAt, failingSince, error } = outcome;
    await this.database.execute(
      `UPDATE ${TABLE} SET state = ?, due_at = ?, tried_at = ?, failing_since = ?, error = ?, held_until = 0
       WHERE id = ? AND state <> 'delivered' AND (attempts = ? OR ?)`,
      [state, dueAt, triedAt, failingSince, error, id, attempts + 1, Number(state === 'delivered')],
    );
  }

  /** Makes the event's deliveries on these channels due, with all their days of back-off ahead. */
  async restart(eventId: number, channels: readonly ChannelName[]): Promise<void> {
    const sql = `UPDATE ${TABLE} SET ${AFRESH} WHERE event_id = ? AND channel IN (${placeholders(channels)})`;
    await this.database.execute(sql, [eventId, ...channels]);
  }

  /** Likewise for all on these channels that are pending or failed. Gives how many. */
  async restartAll(channels: readonly ChannelName[]): Promise<number> {
    if (channels.length === 0) return 0;
    return this.database.execute(`UPDATE ${TABLE} SET ${AFRESH} WHERE ${undeliveredOn(channels)}`, channels);
  }

  /** A failure counts for a week, so that an address which is gone for good does not keep an alarm ringing. */
  async undelivered(channels: readonly ChannelName[]): Promise<Record<'pending' | 'failed', number>> {
    const counts = { pending: 0, failed: 0 };
    if (channels.length === 0) return counts;
    const rows = await this.database.query<{ state: keyof typeof counts; count: unknown }>(
      `SELECT state, COUNT(*) AS count FROM ${TABLE} WHERE ${undeliveredOn(channels)}
       AND (state = 'pending' OR tried_at > ${this.database.syntax.clock} - ${WEEK_MS}) GROUP BY state`,
      channels,
    );
    for (const { state, count } of rows) counts[state] = Number(count);
    return counts;
  }
}

/** Whoever asked for a test message has had their answer. */
function undeliveredOn(channels: readonly ChannelName[]): string {
  return `state IN ('pending', 'failed') AND channel IN (${placeholders(channels)})
    AND event_id NOT IN (SELECT id FROM margay_event WHERE type = 'test')`;
}
