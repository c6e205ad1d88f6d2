import { defineStorageDriver } from '@margay/sdk';
import { MIGRATIONS } from './migrations';
import { SqlStorage } from './sql-storage';

export default defineStorageDriver({
  name: 'sql',
  description: "Keeps rated points in Margay's own database, SQLite or MySQL.",
  sdk: '^1.0.0',
  migrations: MIGRATIONS,
  create: (_options, { database, scopeKey }) => new SqlStorage(database, scopeKey),
});
