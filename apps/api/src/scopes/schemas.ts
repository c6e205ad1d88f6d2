import { schema } from '@margay/sdk';
import { BARE_TIME } from '../http/schemas';

const { text, integer, boolean, time, choice } = schema;

export const SCOPE = {
  scope_id: text,
  scope_key: text,
  fetcher: text,
  collector: text,
  last_processed_timestamp: time.describe('The begin of the last period that is rated.'),
  active: boolean,
  scope_activation_toggle_date: time,
  state: time.describe('Another name for last_processed_timestamp.'),
  lag_seconds: integer.describe('For how long the next period has been due.'),
  last_error: text.orNull(),
  next_retry: time.orNull(),
  pending_reset: time.orNull(),
};

export const TASK = {
  scope_id: text,
  reason: text,
  start_reprocess_time: BARE_TIME,
  end_reprocess_time: BARE_TIME,
  current_reprocess_time: text.describe('UTC, with no zone. Empty until a period is done.'),
  task_id: integer,
  status: choice(['pending', 'finished', 'stopped', 'cancelled']),
  source: choice(['collector', 'stored']),
  accept_empty: boolean,
  periods_done: integer,
  periods_total: integer,
  last_error: text.orNull(),
  next_retry: BARE_TIME.orNull(),
  created_at: BARE_TIME,
  created_by: text,
  keep_pushed: boolean,
};
