import type { INestApplicationContext } from '@nestjs/common';
import {
  Courier,
  DeliveryModule,
  EVENT_TYPES,
  Events,
  EventsModule,
  eventView,
  NOTIFY_OPTIONS,
  OPERATOR,
  type ChannelName,
  type DeliveryState,
} from '@margay/core';
import { field, InvalidInputError } from '@margay/sdk';
import { countOption, optionValue } from '../common/option-values';
import { print, printable, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';

type Options = SiteOptions & OutputOptions;

export interface ListOptions extends Options {
  readonly state?: DeliveryState;
  readonly type?: string;
  readonly account?: string;
  readonly limit?: string;
}

export interface RetryOptions extends TestOptions {
  readonly channel?: ChannelName;
  readonly all?: boolean;
}

export interface TestOptions extends Options {
  readonly to?: string;
}

const SHOWN = 50;

export function listEvents(options: ListOptions): Promise<void> {
  const { state, account } = options;
  const type = optionValue('type', options.type, field.choice(EVENT_TYPES));
  const usual = options.json ? undefined : SHOWN;
  const limit = options.limit === undefined ? usual : countOption('limit', options.limit, { min: 1 });
  return withHost(options, EventsModule, async (host) => {
    const { events, total } = await host.get(Events).list({ state, type, account, limit });
    const views = events.map(eventView);
    printResult(options, views, () => {
      print(views.map(eventText).join('\n') || 'There are no such events.');
      if (total > views.length) print(`and ${total - views.length} older ones; --limit shows more`);
    });
  });
}

export function retry(text: string | undefined, options: RetryOptions): Promise<void> {
  if ((text === undefined) === (options.all === undefined))
    throw new InvalidInputError("give either an event's id or --all");
  if (text !== undefined && !/^\d{1,15}$/.test(text))
    throw new InvalidInputError(`'${text}' is no event's id; 'margay event list' shows them`);
  const to = optionValue('to', options.to, NOTIFY_OPTIONS.operator_email);
  const { channel = to === undefined ? undefined : 'mail' } = options;
  return withHost(options, DeliveryModule, async (host) => {
    const events = host.get(Events);
    if (text !== undefined) {
      await events.retry(Number(text), { channel, to });
      return send(host, Number(text), { ...options, channel });
    }
    const queued = await events.retryAll();
    await host.get(Courier).sendPending(stopSignal());
    const { pending, failed } = await events.undelivered();
    printResult(options, { queued, pending, failed }, () =>
      print(`Deliveries: ${queued} queued, of which ${pending} still pending and ${failed} failed.`),
    );
    if (pending + failed > 0) process.exitCode = 1;
  });
}

export function sendTest(options: TestOptions): Promise<void> {
  const to = optionValue('to', options.to, NOTIFY_OPTIONS.operator_email);
  return withHost(options, DeliveryModule, async (host) =>
    send(host, await host.get(Events).addTest(OPERATOR.userId, to), options),
  );
}

async function send(host: INestApplicationContext, id: number, options: RetryOptions): Promise<void> {
  await host.get(Courier).sendPending(stopSignal(), id);
  const view = eventView(await host.get(Events).get(id));
  printResult(options, view, () => print(eventText(view)));
  const tried = view.deliveries.filter(({ channel }) => channel === (options.channel ?? channel));
  if (tried.some(({ state }) => state !== 'delivered')) process.exitCode = 1;
}

function eventText({ id, timestamp, type, summary, deliveries }: ReturnType<typeof eventView>): string {
  const lines = deliveries.map(({ channel, recipient, state, attempts, error, next_attempt_at }) =>
    [
      `${channel}${recipient === null ? '' : ` to ${recipient}`}: ${state}`,
      (attempts > 1 || error !== null) && `, attempts: ${attempts}`,
      next_attempt_at && `, next at ${next_attempt_at}`,
      error && ` (${error})`,
    ]
      .filter(Boolean)
      .join(''),
  );
  return [`${id}  ${timestamp}  ${type}  ${summary}`, ...(lines.length > 0 ? lines : ['not sent'])]
    .map(printable)
    .join('\n    ');
}
