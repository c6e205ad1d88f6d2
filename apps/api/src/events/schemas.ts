import { CHANNELS, DELIVERY_STATES, EVENT_TYPES } from '@margay/core';
import { schema } from '@margay/sdk';

const { text, integer, time, list, choice, dictionary, any } = schema;

export const EVENT = {
  id: integer,
  message_id: text.describe("Its `webhook-id`, and the start of its mail's `Message-ID`."),
  type: choice(EVENT_TYPES),
  timestamp: time,
  account: text.orNull(),
  summary: text.describe('One line for people.'),
  data: dictionary(any).describe('As the webhook has it.'),
  deliveries: list({
    channel: choice(CHANNELS),
    recipient: text.orNull().describe('Null for a webhook.'),
    state: choice(DELIVERY_STATES),
    attempts: integer,
    error: text.orNull().describe('Why the last attempt failed.'),
    last_attempt_at: time.orNull(),
    next_attempt_at: time.orNull().describe('Of a pending one; null if it is due at once.'),
  }).describe('Empty if it had nowhere to go.'),
};
