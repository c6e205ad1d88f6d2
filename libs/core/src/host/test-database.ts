import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Plugin } from '@margay/sdk';
import { databaseTarget } from '../config/connections/connection-url';
import { Counters } from '../database/counters';
import { ensureSchemas } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { schemaOf } from '../plugins/plugin-registry';
import { Revisions } from '../plugins/revisions';
import { CORE_SCHEMA } from './core-schema';

/** Part of `margay/testkit`, and described in `exports/testkit.d.ts`. It lives here because it needs the host. */
export async function openTestDatabase(descriptor: Plugin, connection?: string) {
  const folder = mkdtempSync(join(tmpdir(), 'margay-database-'));
  let database: StateDatabase | undefined;
  const close = async () => {
    await database?.close();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    database = await StateDatabase.open(databaseTarget(connection, folder));
    await ensureSchemas(database, [CORE_SCHEMA, schemaOf({ descriptor })], true);
    return { database, revisions: new Revisions(database, new Counters(database)), close };
  } catch (error) {
    await close();
    throw error;
  }
}
