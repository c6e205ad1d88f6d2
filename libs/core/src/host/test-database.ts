import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Plugin } from '@margay/sdk';
import { databaseTarget } from '../database/connection-url';
import { ensureSchemas } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { CORE_SCHEMA } from '../state/core-schema';
import { Counters } from '../state/counters';
import { Revisions } from '../state/revisions';
import { schemaOf } from './plugin-registry';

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
