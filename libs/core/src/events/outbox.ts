import { createHash, randomUUID } from 'node:crypto';
import { Pacer, stringifyJson, toStorableText } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import type { NotifyOptions } from '../config/notify-options';
import { SETTINGS, type Settings } from '../config/settings';
import { StateDatabase } from '../database/state-database';
import { DeliveryTable } from './delivery-table';
import { CHANNELS, channelsIn, type ChannelName, type NewEvent } from './event';
import { EventTable, type EventRow } from './event-table';

const LONGEST_SUMMARY = 300;

/** Stores events, and queues their deliveries. It sends nothing, so no receiver can hold up a cause. */
@Injectable()
export class Outbox {
  private readonly options: NotifyOptions;

  constructor(
    private readonly database: StateDatabase,
    private readonly events: EventTable,
    private readonly deliveries: DeliveryTable,
    @Inject(SETTINGS) { notify }: Settings,
  ) {
    this.options = notify;
  }

  /** Joins the caller's transaction, so that a cause and its events are stored together or not at all. Gives the ids of the new ones. */
  async add(events: readonly NewEvent[]): Promise<number[]> {
    const caused = await new Pacer().map(events, (event) => ({ event, cause: causeOf(event) }));
    const known = await this.events.known(caused.map(({ cause }) => cause));
    const fresh = await new Pacer().map(
      caused.filter(({ cause }) => !known.has(cause)),
      ({ event, cause }) => ({ event, row: rowOf(event, cause) }),
    );
    if (fresh.length === 0) return [];
    return this.database.transaction(async () => {
      await this.events.insert(fresh.map(({ row }) => row));
      // Another process may have stored some meanwhile, and queued them itself.
      const stored = await this.events.byCause(fresh.map(({ row }) => row.cause));
      const own = fresh.flatMap(({ event, row }) => {
        const winner = stored.get(row.cause);
        return winner?.messageId === row.messageId ? [{ event, eventId: winner.id }] : [];
      });
      await this.deliveries.add(
        own.flatMap(({ event, eventId }) => this.unasked(event).map((channel) => ({ eventId, channel }))),
      );
      return own.map(({ eventId }) => eventId);
    });
  }

  /** Those that the configuration and the event's address make possible. */
  channelsFor({ mailTo }: Pick<NewEvent, 'mailTo'>): ChannelName[] {
    return channelsIn(this.options).filter((channel) => channel !== 'mail' || mailTo);
  }

  private unasked(event: NewEvent): ChannelName[] {
    const { type, channels = CHANNELS } = event;
    const mailed = type === 'test' || this.options.mail_events.includes(type);
    return this.channelsFor(event).filter(
      (channel) => channels.includes(channel) && (channel !== 'mail' || mailed),
    );
  }
}

function causeOf({ type, key = [randomUUID()] }: NewEvent): string {
  return createHash('sha256')
    .update(JSON.stringify([type, ...key]))
    .digest('hex');
}

function rowOf({ type, account, summary, text, data, mailTo }: NewEvent, cause: string): EventRow {
  return {
    ...{ cause, type, account: account ?? null, mailTo: mailTo ?? null },
    messageId: `evt_${randomUUID().replaceAll('-', '')}`,
    createdAt: now(),
    summary: toStorableText(oneLine(summary).slice(0, LONGEST_SUMMARY)),
    text: toStorableText(text),
    data: stringifyJson(data),
  };
}

/** Names may hold line breaks, and a header may not. */
export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
}
