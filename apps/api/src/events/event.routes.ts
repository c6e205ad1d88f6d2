import {
  CHANNELS,
  Courier,
  DELIVERY_STATES,
  EVENT_TYPES,
  Events,
  eventView,
  MAIL_ADDRESS,
} from '@margay/core';
import { defineRoute, field, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { NAME, PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { EVENT } from './schemas';

const PATH = '/v2/events';
const ID = { event_id: field.integer({ required: true }) };
const address = (description: string) => field.text({ maxLength: 254, pattern: MAIL_ADDRESS, description });

@Injectable()
export class EventRoutes {
  constructor(
    private readonly events: Events,
    private readonly courier: Courier,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: 'List the events and their deliveries, newest first',
        policy: 'events:get',
        input: {
          ...PAGE_FIELDS,
          limit: field.integer({ default: 100, min: 1, max: 1000, description: 'Most results to give.' }),
          type: field.choice(EVENT_TYPES),
          account: field.text(NAME),
          state: field.choice(DELIVERY_STATES, { description: 'Only those with a delivery in this state.' }),
        },
        returns: pageOf(EVENT),
        handle: async (query) => {
          const { total, events } = await this.events.list(query);
          return { total, results: events.map(eventView) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/:event_id`,
        summary: 'Get an event',
        policy: 'events:get',
        input: ID,
        returns: EVENT,
        handle: async ({ event_id }) => eventView(await this.events.get(event_id)),
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/:event_id/retry`,
        summary: 'Send an event now, wherever it has not arrived, and tell how that went',
        policy: 'events:send',
        input: {
          ...ID,
          channel: field.choice(CHANNELS, { description: 'Only there, even if it has arrived.' }),
          to: address('Mail it to this address, in place of its own.'),
        },
        returns: EVENT,
        handle: async ({ event_id, ...request }, { signal }) => {
          await this.events.retry(event_id, request);
          return this.send(event_id, signal);
        },
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/retry`,
        summary: 'Make every pending or failed delivery due; a processor sends them',
        policy: 'events:send',
        returns: { queued: schema.integer },
        handle: async () => ({ queued: await this.events.retryAll() }),
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/test`,
        summary: 'Send a test message, and tell how that went',
        policy: 'events:send',
        input: {
          to: address('Where to mail it. Default: `[notify] operator_email`.'),
        },
        returns: EVENT,
        handle: async ({ to }, { caller, signal }) =>
          this.send(await this.events.addTest(caller.userId, to), signal),
      }),
    ];
  }

  private async send(id: number, signal: AbortSignal) {
    await this.courier.sendPending(signal, id);
    return eventView(await this.events.get(id));
  }
}
