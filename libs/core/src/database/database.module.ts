import { Module } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../common/logger';
import { stateTarget } from '../config/connections/connection-url';
import { SETTINGS, type Settings } from '../config/settings';
import { Counters } from './counters';
import { ensureSchemas, SCHEMA_PLAN, type SchemaPlan } from './schema';
import { StateDatabase } from './state-database';

/** One statement of a migration may rewrite every stored charge. */
const MIGRATION_SECONDS = 86_400;

async function openDatabase(
  settings: Settings,
  { schemas, upgrade }: SchemaPlan,
  logger: HostLogger,
): Promise<StateDatabase> {
  const database = await StateDatabase.open(stateTarget(settings), {
    leaseSeconds: settings.orchestrator.lease_seconds,
    statementSeconds: Math.max(settings.database.statement_timeout, upgrade ? MIGRATION_SECONDS : 0),
  });
  try {
    await ensureSchemas(database, schemas, upgrade, logger);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** The state database, with a current schema. The host closes it. */
@Module({
  providers: [
    { provide: StateDatabase, useFactory: openDatabase, inject: [SETTINGS, SCHEMA_PLAN, LOGGER] },
    Counters,
  ],
  exports: [StateDatabase, Counters],
})
export class DatabaseModule {}
