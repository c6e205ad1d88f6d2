import { formatTime } from '@margay/sdk';
import { parseStored } from '../common/exact-json';
import type { EventReport } from './event';

const timeOf = (milliseconds: number) => formatTime(Math.floor(milliseconds / 1000));

/** An event as the API and `--json` give it. */
export function eventView(event: EventReport) {
  const { id, messageId, type, createdAt, account, summary, data, mailTo } = event;
  return {
    ...{ id, message_id: messageId, type, timestamp: formatTime(createdAt), account, summary },
    data: parseStored<Record<string, unknown>>(data),
    deliveries: event.deliveries.map(({ channel, state, attempts, triedAt, dueAt, error }) => ({
      ...{ channel, recipient: channel === 'mail' ? mailTo : null, state, attempts, error },
      last_attempt_at: triedAt === null ? null : timeOf(triedAt),
      next_attempt_at: state === 'pending' && dueAt > 0 ? timeOf(dueAt) : null,
    })),
  };
}
