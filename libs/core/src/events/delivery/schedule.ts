import { backOff, messageOf, toStorableText } from '@margay/sdk';
import type { Outcome } from '../delivery-table';
import type { Delivery, EventType } from '../event';
import { Refusal } from './channel';

const HOUR_MS = 3_600_000;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 6 * HOUR_MS;
/** Long enough for a receiver that dies before a long weekend. */
const PATIENCE_MS = 5 * 24 * HOUR_MS;
const LONGEST_ERROR = 1000;

export function afterSuccess(time: number): Outcome {
  return { state: 'delivered', dueAt: 0, triedAt: time, failingSince: null, error: null };
}

/** Giving up goes by time and not by attempts, because an operator or a single run may try as often as they like. */
export function afterFailure(delivery: Delivery, type: EventType, error: unknown, time: number): Outcome {
  const { final = false, wait = 0 } = error instanceof Refusal ? error.terms : {};
  const failingSince = delivery.failingSince ?? time;
  const usual = backOff(delivery.attempts + 1, FIRST_WAIT_MS, LONGEST_WAIT_MS) * (0.8 + Math.random() * 0.2);
  return {
    state: final || type === 'test' || time - failingSince >= PATIENCE_MS ? 'failed' : 'pending',
    dueAt: time + Math.ceil(Math.max(usual, Math.min(wait * 1000, LONGEST_WAIT_MS))),
    triedAt: time,
    failingSince,
    error: toStorableText(messageOf(error).slice(0, LONGEST_ERROR)),
  };
}
