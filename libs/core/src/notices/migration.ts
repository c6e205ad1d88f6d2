import type { Migration } from '@margay/sdk';

export const NOTICES_MIGRATION: Migration = {
  name: 'notices-001-notices',
  async up(database) {
    await database.createTable('margay_notice', {
      columns: {
        id: 'id',
        cause: 'code',
        status: 'code',
        basis: 'code',
        origin: 'key',
        code: 'code',
        message: 'text',
        advice: 'text',
        file: 'text?',
        line: 'integer?',
        types: 'text',
        begins: 'integer',
        ends: 'integer',
        opened_at: 'integer',
        closed_at: 'integer?',
        accepted_by: 'text?',
        reason: 'text?',
        looks: 'integer',
        looked_at: 'integer',
      },
      indexes: [['cause'], ['status']],
    });
    await database.createTable('margay_notice_span', {
      columns: {
        id: 'id',
        notice_id: 'integer',
        scope_id: 'key',
        begins: 'integer',
        ends: 'integer',
        amount: 'integer',
      },
      indexes: [
        ['notice_id', 'ends'],
        ['scope_id', 'ends'],
      ],
    });
  },
};
