import type { HostMigration } from './schema';
import { insertRows } from './sql';
import type { StateDatabase } from './state-database';

const ATTEMPT_COLUMNS = {
  next_begin: 'integer',
  max_scopes: 'integer?',
  max_periods: 'integer?',
  failures: 'integer',
  last_error: 'text?',
  retry_at: 'integer',
} as const;

async function createStateTables(database: StateDatabase): Promise<void> {
  await database.createTable('margay_counter', {
    columns: { name: 'key', value: 'integer' },
    primaryKey: ['name'],
  });
  // Only a row that exists can be locked.
  await insertRows(database, 'margay_counter', [{ name: 'rule_revision', value: 0 }], {
    skipExisting: true,
  });
  await database.createTable('margay_scope', {
    columns: {
      id: 'id',
      scope_id: 'key',
      scope_key: 'key',
      fetcher: 'key',
      collector: 'key',
      active: 'integer',
      idle: 'integer',
      toggled_at: 'integer',
      seen_at: 'integer',
      period_length: 'integer',
      period_since: 'integer?',
      earlier_length: 'integer?',
      revision: 'integer?',
      points_per_period: 'integer?',
      reset_to: 'integer?',
      lease_id: 'integer?',
      unwritten: 'integer',
      verify_at: 'integer?',
      ...ATTEMPT_COLUMNS,
    },
    unique: [['scope_id']],
    indexes: [
      ['next_begin'],
      ['lease_id'],
      ['reset_to'],
      ['unwritten'],
      ['verify_at'],
      ['failures'],
      ['max_scopes'],
    ],
  });
  await database.createTable('margay_task', {
    columns: {
      id: 'id',
      scope_id: 'key',
      reason: 'text',
      first_begin: 'integer',
      last_begin: 'integer',
      source: 'code',
      accept_empty: 'integer',
      status: 'code',
      created_at: 'integer',
      created_by: 'key',
      last_done: 'integer?',
      ...ATTEMPT_COLUMNS,
    },
    indexes: [['scope_id'], ['status', 'next_begin']],
  });
  await database.createTable('margay_lease', { columns: { id: 'id', holder: 'key', expires_at: 'integer' } });
  await database.createTable('margay_journal', {
    columns: {
      id: 'id',
      scope_id: 'key',
      lease_id: 'integer',
      operation: 'code',
      span_begin: 'integer',
      span_end: 'integer',
      applied: 'integer',
      watch_until: 'integer',
      payload: 'bytes',
    },
    indexes: [['scope_id']],
  });
  await database.createTable('margay_rating_log', {
    columns: { id: 'id', scope_id: 'key', span_begin: 'integer', span_end: 'integer?', revision: 'integer' },
    indexes: [['scope_id', 'span_begin']],
  });
  await database.createTable('margay_module_state', {
    columns: { name: 'key', revision: 'integer', enabled: 'integer', priority: 'integer' },
    primaryKey: ['name', 'revision'],
  });
  await database.createTable('margay_collector_mapping', {
    columns: { service: 'key', collector: 'key' },
    primaryKey: ['service'],
  });
  await database.createTable('margay_collector_state', {
    columns: { name: 'key', enabled: 'integer' },
    primaryKey: ['name'],
  });
}

/** The tables that the first release made in one step. It is released, so it never changes. */
export const FIRST_MIGRATION: HostMigration = { name: '001-state', up: createStateTables };
