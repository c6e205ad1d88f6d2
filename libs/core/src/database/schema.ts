import { ConfigurationError, type Logger, type Migration } from '@margay/sdk';
import type { StateDatabase } from './state-database';

const REPORT_EVERY_MS = 3000;
const MIGRATIONS_TABLE = 'margay_migration';

/** A step of the host's own schema, which may use more of the database than a plugin can. */
export interface HostMigration extends Migration {
  up(database: StateDatabase): Promise<void>;
}

/** Migrations and whose they are: `core`, or a plugin's kind and name. */
export interface Schema {
  readonly owner: string;
  readonly migrations: readonly Migration[];
}

/** The injection token of the {@link SchemaPlan}. */
export const SCHEMA_PLAN = Symbol('schema plan');

/** The tables that a process needs. */
export interface SchemaPlan {
  readonly schemas: readonly Schema[];
  /** Whether `margay db upgrade` or the like asked for missing migrations to be run. */
  readonly upgrade: boolean;
}

/** Makes sure that the tables of `schemas` are current: by migrating, or by refusing to go on. An embedded database always migrates. */
export async function ensureSchemas(
  database: StateDatabase,
  schemas: readonly Schema[],
  upgrade: boolean,
  logger?: Logger,
): Promise<void> {
  const pending = await pendingMigrations(database, schemas);
  if (pending.length === 0) return;
  if (!upgrade && !database.traits.embedded) {
    const names = pending.map(({ name }) => name).join(', ');
    throw new ConfigurationError(`the database lacks the migrations ${names}: run 'margay db upgrade'`);
  }
  for (const step of pending) await prepare(database, step, logger);
  await migrate(database, pending);
}

/** Progress is a warning, so that it also shows in a command that waits for an embedded database. */
async function prepare(database: StateDatabase, step: Migration, logger?: Logger): Promise<void> {
  let reported = Date.now();
  await step.prepare?.(database, ({ action, done, total }) => {
    if (Date.now() - reported < REPORT_EVERY_MS) return;
    reported = Date.now();
    const percent = Math.floor((100 * done) / Math.max(total, 1));
    logger?.warn({ migration: step.name, done, total }, `upgrading the database, ${action}: ${percent}%`);
  });
}

/** Rejects if the database is of a newer release. */
export async function pendingMigrations(
  database: StateDatabase,
  schemas: readonly Schema[],
): Promise<Migration[]> {
  const rows = (await database.hasTable(MIGRATIONS_TABLE))
    ? await database.query<{ name: string }>(`SELECT name FROM ${MIGRATIONS_TABLE}`)
    : [];
  const done = rows.map(({ name }) => name);
  return schemas.flatMap(({ owner, migrations }) => {
    const known = migrations.map((step) => ({
      name: `${owner}/${step.name}`,
      up: step.up.bind(step),
      prepare: step.prepare?.bind(step),
    }));
    const newer = done.find(
      (name) => name.startsWith(`${owner}/`) && !known.some((step) => step.name === name),
    );
    if (newer)
      throw new ConfigurationError(`the database has the unknown migration ${newer}: use a newer release`);
    return known.filter(({ name }) => !done.includes(name));
  });
}

/** Where it can, one transaction holds all steps, so that processes which start together take turns. */
async function migrate(database: StateDatabase, steps: readonly Migration[]): Promise<void> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only when there is work
  const migrations = require('@mikro-orm/migrations') as typeof import('@mikro-orm/migrations');
  const migrationsList = steps.map((step) => ({
    name: step.name,
    class: class extends migrations.Migration {
      override up(): Promise<void> {
        return step.up(database);
      }
    },
  }));
  const { config, em } = database.orm;
  config.set('migrations', {
    ...config.get('migrations'),
    migrationsList,
    tableName: MIGRATIONS_TABLE,
    transactional: database.traits.transactionalDdl,
    disableForeignKeys: false,
    snapshot: false,
    silent: true,
  });
  await database.createTable(MIGRATIONS_TABLE, { columns: { id: 'id', name: 'key', executed_at: 'code?' } });
  const migrator = new migrations.Migrator(em as ConstructorParameters<typeof migrations.Migrator>[0]);
  if (!database.traits.transactionalDdl) await migrator.up();
  else
    await database.transaction(() =>
      migrator.up({ transaction: database.em.getTransactionContext<object>() }),
    );
}
