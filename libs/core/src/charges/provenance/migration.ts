import type { Migration } from '@margay/sdk';
import { addIntegerColumn } from '../../database/sql';

export const PUSHED_DAYS = 'margay_pushed_day';
export const PROVENANCES = 'margay_provenance';

export const PROVENANCE_MIGRATION: Migration = {
  name: 'provenance-001-log',
  async up(database) {
    await database.createTable(PUSHED_DAYS, {
      columns: { day: 'integer', scope_id: 'key', pushes: 'integer' },
      primaryKey: ['day', 'scope_id'],
    });
    await database.createTable(PROVENANCES, {
      columns: { scope_id: 'key', begin_at: 'integer', point: 'code', provenance: 'text' },
      primaryKey: ['scope_id', 'begin_at', 'point'],
    });
  },
};

export const REPLACEMENTS_MIGRATION: Migration = {
  name: 'pushes-001-replacements',
  up: (database) => addIntegerColumn(database, PUSHED_DAYS, 'replacements'),
};
