import { versionedTable } from '@margay/rule-lifetime';
import type { Migration } from '@margay/sdk';

export const CATALOG_TABLE = 'margay_hashmap_catalog';
export const RULES_TABLE = 'margay_hashmap_rules';

export const MIGRATIONS: readonly Migration[] = [
  {
    name: '001-catalog-and-rules',
    async up(database) {
      await database.createTable(CATALOG_TABLE, {
        columns: { seq: 'id', id: 'code', kind: 'code', parent_id: 'code', name: 'key' },
        unique: [['id'], ['kind', 'parent_id', 'name']],
      });
      const rules = versionedTable({
        columns: {
          kind: 'code',
          name: 'key',
          slot: 'code',
          service_id: 'code',
          service: 'key',
          field_id: 'code?',
          field: 'key?',
          group_id: 'code?',
          group: 'key?',
          tenant_id: 'key?',
          value: 'key?',
          level: 'code?',
          type: 'code',
          cost: 'code',
          per: 'code?',
        },
        indexes: [['slot'], ['name'], ['service_id'], ['field_id'], ['group_id']],
      });
      await database.createTable(RULES_TABLE, rules);
    },
  },
];
