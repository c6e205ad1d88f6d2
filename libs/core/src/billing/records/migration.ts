import type { Migration, TableDefinition } from '@margay/sdk';

const TABLES: Record<string, TableDefinition> = {
  margay_billing_revision: {
    columns: {
      revision: 'integer',
      from_month: 'code',
      created_at: 'integer',
      created_by: 'key',
      changes: 'text',
    },
    primaryKey: ['revision'],
  },
  margay_billing_term: {
    columns: { revision: 'integer', from_month: 'code', section: 'code', name: 'key', body: 'text?' },
    primaryKey: ['revision', 'from_month', 'section', 'name'],
  },
  margay_billing_month: {
    columns: { month: 'code', begin_at: 'integer', end_at: 'integer' },
    primaryKey: ['month'],
  },
  margay_statement: {
    columns: { serial: 'integer', month: 'code', account: 'key', closed_by: 'key', document: 'text' },
    primaryKey: ['serial'],
    unique: [['month', 'account']],
  },
  margay_closure: {
    columns: {
      month: 'code',
      account: 'key',
      stamp: 'integer',
      terms: 'text',
      billed: 'text',
      drawn: 'text',
    },
    primaryKey: ['month', 'account'],
    indexes: [['account', 'month']],
  },
  margay_closure_scope: {
    columns: { month: 'code', scope_id: 'key', account: 'key', basis: 'text' },
    primaryKey: ['month', 'scope_id'],
    indexes: [['month', 'account', 'scope_id']],
  },
};

export const BILLING_MIGRATION: Migration = {
  name: 'billing-001-tables',
  async up(database) {
    for (const [name, definition] of Object.entries(TABLES)) await database.createTable(name, definition);
  },
};
