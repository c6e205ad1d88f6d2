import type { Migration } from '@margay/sdk';

export const EVENTS_MIGRATION: Migration = {
  name: 'events-001-outbox',
  async up(database) {
    await database.createTable('margay_event', {
      columns: {
        id: 'id',
        message_id: 'code',
        cause: 'code',
        type: 'code',
        created_at: 'integer',
        account: 'key?',
        summary: 'text',
        body: 'text',
        data: 'text',
        mail_to: 'key?',
      },
      unique: [['cause']],
      indexes: [['account'], ['type'], ['created_at']],
    });
    await database.createTable('margay_event_cause', { columns: { cause: 'code' }, primaryKey: ['cause'] });
    await database.createTable('margay_event_delivery', {
      columns: {
        id: 'id',
        event_id: 'integer',
        channel: 'code',
        state: 'code',
        attempts: 'integer',
        due_at: 'integer',
        held_until: 'integer',
        tried_at: 'integer?',
        failing_since: 'integer?',
        error: 'text?',
      },
      unique: [['event_id', 'channel']],
      indexes: [['state', 'channel', 'attempts']],
    });
  },
};
