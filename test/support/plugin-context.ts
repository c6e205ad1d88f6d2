import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  CORE_SCHEMA,
  Counters,
  databaseTarget,
  ensureSchemas,
  Revisions,
  schemaOf,
  StateDatabase,
} from '@margay/core';
import type { Plugin, PluginContext } from '@margay/sdk';

const ignore = () => undefined;
export const silentLogger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  child: () => silentLogger,
};

/** A real context for one plugin: on a new SQLite file, or on the database that `connection` names. */
export async function openPluginContext(
  descriptor: Plugin,
  { connection, ...overrides }: Partial<PluginContext> & { connection?: string } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), 'margay-context-'));
  const database = await StateDatabase.open(databaseTarget(connection, folder));
  await ensureSchemas(database, [CORE_SCHEMA, schemaOf({ descriptor, options: {} })], true);
  const context: PluginContext = {
    logger: silentLogger,
    now: () => Math.floor(Date.now() / 1000),
    scopeKey: 'project_id',
    periodLength: 3600,
    database,
    revisions: new Revisions(database, new Counters(database)),
    ...overrides,
  };
  const close = async () => {
    await database.close();
    rmSync(folder, { recursive: true, force: true });
  };
  return { context, close };
}
