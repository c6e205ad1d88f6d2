import { addIntegerColumn } from '../database/sql';
import type { HostMigration } from '../database/schema';

export const PERIOD_HISTORY = 'margay_period_history';
export const KEY_HISTORY = 'margay_scope_key_history';

export const HISTORY_MIGRATION: HostMigration = {
  name: 'history-001-periods-and-keys',
  async up(database) {
    await database.createTable(PERIOD_HISTORY, {
      columns: { scope_id: 'key', end_at: 'integer', period_length: 'integer', inferred: 'integer' },
      primaryKey: ['scope_id', 'end_at'],
    });
    await database.createTable(KEY_HISTORY, {
      columns: { since: 'integer', scope_key: 'key' },
      primaryKey: ['since'],
    });
    await database.execute(`DELETE FROM ${PERIOD_HISTORY}`);
    await database.execute(
      `INSERT INTO ${PERIOD_HISTORY} (scope_id, end_at, period_length, inferred)
       SELECT scope_id, period_since, earlier_length, 1 FROM margay_scope
       WHERE period_since <= next_begin AND earlier_length IS NOT NULL`,
    );
    await addIntegerColumn(database, 'margay_task', 'keep_pushed');
  },
};
