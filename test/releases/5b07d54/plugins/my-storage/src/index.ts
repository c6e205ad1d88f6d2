import { defineStorageDriver, field } from 'margay/sdk';
import { MIGRATIONS, TableStorage } from './table-storage';

export default defineStorageDriver({
  name: 'my-storage',
  description: "Keeps each rated point as a row of JSON in Margay's database.",
  sdk: '^1.0.0',
  options: {
    log_writes: field.boolean({ default: false, description: 'Log the size of every write.' }),
  },
  migrations: MIGRATIONS,
  create: ({ log_writes: logWrites }, { database, logger }) =>
    new TableStorage(database, logWrites ? logger : undefined),
});
