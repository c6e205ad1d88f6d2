import { setImmediate } from 'node:timers/promises';
import { ConflictError, InvalidInputError, NotFoundError } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { grouped } from '../common/grouped';
import type { Page } from '../common/paging';
import { DAY } from '../common/periods';
import { SETTINGS, type Settings } from '../config/settings';
import { StateDatabase } from '../database/state-database';
import { DeliveryTable } from './delivery-table';
import { channelsIn, type ChannelName, type EventReport } from './event';
import { EventTable, type EventFilter } from './event-table';
import { Outbox } from './outbox';

const PRUNED_AT_ONCE = 500;

/** Reads events, and queues them again for an operator. The `Courier` sends them. */
@Injectable()
export class Events {
  constructor(
    private readonly database: StateDatabase,
    private readonly events: EventTable,
    private readonly deliveries: DeliveryTable,
    private readonly outbox: Outbox,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** The newest first. */
  async list(query: EventFilter & Page = {}): Promise<{ events: EventReport[]; total: number }> {
    const found = await this.events.find(query, query);
    const deliveries = grouped(await this.deliveries.of(found.map(({ id }) => id)), ({ eventId }) => eventId);
    const events = found.map((event) => ({ ...event, deliveries: deliveries.get(event.id) ?? [] }));
    return { events, total: await this.events.count(query) };
  }

  async get(id: number): Promise<EventReport> {
    const [event] = (await this.list({ id })).events;
    if (!event) throw new NotFoundError(`No event has the id ${id}.`);
    return event;
  }

  undelivered(): Promise<Record<'pending' | 'failed', number>> {
    return this.deliveries.undelivered(channelsIn(this.settings.notify));
  }

  /**
   * Queues the event on each channel that has not delivered it, even one that was set up later.
   * A `channel` that is named sends it again even if it has, and so does mail `to` a new address.
   */
  async retry(id: number, request: { channel?: ChannelName; to?: string } = {}): Promise<void> {
    const { to, channel = to === undefined ? undefined : 'mail' } = request;
    if (to !== undefined && channel !== 'mail') throw new InvalidInputError('Only mail takes an address.');
    const event = await this.get(id);
    const possible = this.outbox
      .channelsFor({ mailTo: to ?? event.mailTo })
      .filter((each) => each === (channel ?? each));
    if (possible.length === 0) throw new ConflictError(`Event ${id} ${nowhere(channel)}`);
    const delivered = event.deliveries.filter(({ state }) => state === 'delivered');
    const channels = possible.filter((each) => channel || !delivered.some((done) => done.channel === each));
    if (channels.length === 0)
      throw new ConflictError(`Event ${id} was delivered. To send it again, name a channel.`);
    await this.database.transaction(async () => {
      if (to !== undefined) await this.events.readdress(id, to);
      await this.deliveries.add(channels.map((each) => ({ eventId: id, channel: each })));
      await this.deliveries.restart(id, channels);
    });
  }

  /** Makes every pending or failed delivery due. Gives how many. */
  retryAll(): Promise<number> {
    return this.deliveries.restartAll(channelsIn(this.settings.notify));
  }

  /** Deletes those older than `[notify] keep_days`, but none that is still on its way. */
  async prune(signal?: AbortSignal): Promise<void> {
    const { keep_days } = this.settings.notify;
    if (keep_days === 0) return;
    const before = now() - keep_days * DAY;
    for (let count = PRUNED_AT_ONCE; count === PRUNED_AT_ONCE && !signal?.aborted; await setImmediate()) {
      count = await this.database.transaction(async () => {
        const ids = await this.events.deleteBefore(before, PRUNED_AT_ONCE);
        await this.deliveries.deleteOf(ids);
        return ids.length;
      });
    }
  }

  /** Queues a test message, and gives its id. */
  async addTest(user: string, to?: string): Promise<number> {
    const mailTo = to ?? this.settings.notify.operator_email;
    if (to !== undefined && !this.settings.notify.smtp_host)
      throw new InvalidInputError('Mail needs [notify] smtp_host.');
    if (this.outbox.channelsFor({ mailTo }).length === 0) throw new ConflictError(`A test ${nowhere()}`);
    const text = `This is a test message from Margay, which ${user} asked for.`;
    const [id] = await this.outbox.add([
      { type: 'test', summary: 'Test message from Margay', text, data: { requested_by: user }, mailTo },
    ]);
    return id!;
  }
}

function nowhere(channel?: ChannelName): string {
  const needs = {
    webhook: 'a webhook needs [notify] webhook_url',
    mail: 'mail needs [notify] smtp_host and a recipient',
  };
  return `has nowhere to go: ${channel ? needs[channel] : Object.values(needs).join(', and ')}.`;
}
