import { setTimeout as sleep } from 'node:timers/promises';
import { backOff } from '@margay/sdk';
import { Inject, Injectable } from '@nestjs/common';
import { withDeadline } from '../../common/deadline';
import { LOGGER, type HostLogger } from '../../common/logger';
import { SETTINGS, type Settings } from '../../config/settings';
import { StateDatabase } from '../../database/state-database';
import { DeliveryTable, type Waiting } from '../delivery-table';
import { channelsIn, type ChannelName, type Delivery } from '../event';
import { EventTable } from '../event-table';
import { Attachments, Refusal, type Channel } from './channel';
import { afterFailure, afterSuccess } from './schedule';

const PAGE = 100;
const POLL_MS = 200;
/** What a hold lasts beyond its attempt's deadline, for storing the outcome. */
const GRACE_MS = 5000;
const REFUSALS_IN_A_ROW = 5;
const FIRST_REST_MS = 2000;
const LONGEST_REST_MS = 300_000;

/* eslint-disable @typescript-eslint/no-require-imports -- their libraries are loaded only when there is something to send */
const LOAD = {
  webhook: () => require('./webhook') as typeof import('./webhook'),
  mail: () => require('./mail') as typeof import('./mail'),
};
/* eslint-enable @typescript-eslint/no-require-imports */

/** The end of an attempt, as far as it tells of the receiver. `rest` is how long to leave it alone at least. */
type Verdict = { readonly refused: boolean; readonly rest?: number };

/**
 * Sends what the outbox holds, at least once. Any number of processes may do so at the same time.
 * A round on a channel ends early when its receiver seems down, so a backlog costs one time-out and not thousands.
 */
@Injectable()
export class Courier {
  /** Those that are set up. */
  readonly channels: readonly ChannelName[];
  private readonly rests = new Map<ChannelName, { count: number; until: number }>();

  constructor(
    private readonly database: StateDatabase,
    private readonly events: EventTable,
    private readonly deliveries: DeliveryTable,
    private readonly attachments: Attachments,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: HostLogger,
  ) {
    this.channels = channelsIn(settings.notify);
  }

  /** Sends those whose time has come, unless the receiver was lately found down. */
  async sendDue(channel: ChannelName, signal: AbortSignal): Promise<void> {
    if (Date.now() >= (this.rests.get(channel)?.until ?? 0)) await this.round({ channel }, signal);
  }

  /** Tries each pending delivery once, whatever its back-off. It waits for those that another process holds, which may be dead. */
  async sendPending(signal: AbortSignal, eventId?: number): Promise<void> {
    const triedBefore = await this.database.clock();
    await Promise.all(this.channels.map((channel) => this.round({ channel, eventId, triedBefore }, signal)));
  }

  private async round(waiting: Waiting, signal: AbortSignal): Promise<void> {
    const holdMs = this.settings.notify.timeout * 1000 + GRACE_MS;
    let channel: Channel | undefined;
    let refusals = 0;
    try {
      for (let page; !signal.aborted && (page = await this.deliveries.waiting(waiting, PAGE)).length > 0;) {
        channel ??= this.open(waiting.channel);
        let tried = false;
        for (const delivery of page) {
          if (signal.aborted || !(await this.deliveries.hold(delivery, holdMs))) continue;
          tried = true;
          const { refused, rest } = await this.attempt(channel, delivery, signal);
          refusals = refused ? refusals + 1 : 0;
          if (rest !== undefined || refusals === REFUSALS_IN_A_ROW) return this.rest(waiting.channel, rest);
          if (!refused) this.rests.delete(waiting.channel);
        }
        if (!tried) await sleep(POLL_MS);
      }
    } finally {
      await channel?.close?.();
    }
  }

  private async attempt(channel: Channel, delivery: Delivery, stopping: AbortSignal): Promise<Verdict> {
    const event = (await this.events.find({ id: delivery.eventId }))[0]!;
    const { timeout } = this.settings.notify;
    try {
      const deadline = { parent: stopping, seconds: timeout, reason: `no answer within ${timeout} s` };
      await withDeadline(deadline, (signal) => channel.send(event, signal));
    } catch (error) {
      if (stopping.aborted) {
        await this.deliveries.release(delivery, delivery);
        return { refused: false };
      }
      const outcome = afterFailure(delivery, event.type, error, await this.database.clock());
      await this.deliveries.release(delivery, outcome);
      this.logger.warn(
        { event: event.id, channel: delivery.channel, error: outcome.error },
        `an event was not delivered, and ${outcome.state === 'failed' ? 'is given up' : 'will be tried again'}`,
      );
      if (!(error instanceof Refusal)) return { refused: true, rest: 0 };
      const { final, wait } = error.terms;
      return { refused: !final, rest: wait && wait * 1000 };
    }
    await this.deliveries.release(delivery, afterSuccess(await this.database.clock()));
    return { refused: false };
  }

  private rest(channel: ChannelName, atLeast = 0): void {
    const count = (this.rests.get(channel)?.count ?? 0) + 1;
    const wait = Math.min(Math.max(atLeast, backOff(count, FIRST_REST_MS)), LONGEST_REST_MS);
    this.rests.set(channel, { count, until: Date.now() + wait });
  }

  private open(name: ChannelName): Channel {
    const { notify, billing, export: fallback } = this.settings;
    if (name === 'webhook') return new (LOAD.webhook().WebhookChannel)(notify.webhook_url!, notify);
    return new (LOAD.mail().MailChannel)(notify, billing.issuer ?? fallback.provider, this.attachments);
  }
}
