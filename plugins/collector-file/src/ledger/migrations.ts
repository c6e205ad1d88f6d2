import type { Migration } from '@margay/sdk';

export const MIGRATIONS: readonly Migration[] = [
  {
    name: '001-segments',
    up: (database) =>
      database.createTable('margay_file_segment', {
        columns: {
          id: 'code',
          metric: 'code',
          begins: 'integer',
          ends: 'integer',
          departed: 'integer',
          trace: 'text',
        },
        primaryKey: ['id'],
        indexes: [['metric', 'ends']],
      }),
  },
];
