import { Module } from '@nestjs/common';
import { LOGGER, type HostLogger } from '../common/logger';
import { databaseTarget } from '../config/connection-url';
import { SETTINGS, type Settings } from '../config/settings';
import { Counters } from './counters';
import { ensureSchemas, SCHEMA_PLAN, type SchemaPlan } from './schema';
import { StateDatabase } from './state-database';

async function openDatabase(
  settings: Settings,
  { schemas, upgrade }: SchemaPlan,
  logger: HostLogger,
): Promise<StateDatabase> {
  const target = databaseTarget(settings.database.connection, settings.DEFAULT.state_path);
  const database = await StateDatabase.open(target, settings.orchestrator.lease_seconds);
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
