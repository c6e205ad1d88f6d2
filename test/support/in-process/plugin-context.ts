import { openTestDatabase } from '@margay/core';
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
  const { database, revisions, close } = await openTestDatabase(descriptor, connection);
  const context: PluginContext = {
    logger: silentLogger,
    now: () => Math.floor(Date.now() / 1000),
    scopeKey: 'project_id',
    periodLength: 3600,
    database,
    revisions,
    ...overrides,
  };
  return { context, close };
}
