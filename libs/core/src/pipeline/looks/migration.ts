import type { Migration } from '@margay/sdk';

export const LOOKS_MIGRATION: Migration = {
  name: 'looks-001-looks',
  async up(database) {
    await database.createTable('margay_look', {
      columns: {
        id: 'id',
        scope_id: 'key',
        begins: 'integer',
        ends: 'integer',
        failures: 'integer',
        retry_at: 'integer',
        last_error: 'text?',
      },
      indexes: [['scope_id']],
    });
    await database.createTable('margay_source_bookmark', {
      columns: { collector: 'key', bookmark: 'text' },
      primaryKey: ['collector'],
    });
    await database.createTable('margay_newcomer', {
      columns: { scope_id: 'key', since: 'integer' },
      primaryKey: ['scope_id'],
    });
  },
};
