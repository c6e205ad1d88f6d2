import type { Finding } from '@margay/sdk';
import { stateTarget } from '../config/connections/connection-url';
import { Counters } from '../database/counters';
import { dialectOf } from '../database/dialects';
import { pendingMigrations } from '../database/schema';
import { StateDatabase } from '../database/state-database';
import { ImportGuard } from '../scopes/import-guard';
import type { Site } from '../site/site';
import { schemasOf } from './core-schema';

export interface UpgradeAhead {
  /** Those that have not run. */
  readonly migrations: readonly string[];
  /** Why processors would rate nothing afterwards. */
  readonly objection?: Finding;
}

/** Reads what an upgrade would do. Rejects if the database is out of reach, or of a newer release. */
export async function upgradeAhead(site: Site): Promise<UpgradeAhead> {
  const [target, schemas] = [stateTarget(site.settings), schemasOf(site)];
  const all = schemas.flatMap(({ migrations }) => migrations.map(({ name }) => name));
  if (dialectOf(target).wouldCreate(target)) return { migrations: all };
  const database = await StateDatabase.open({ ...target, readOnly: true });
  try {
    const migrations = (await pendingMigrations(database, schemas)).map(({ name }) => name);
    const guard = new ImportGuard(site, database, new Counters(database));
    return { migrations, objection: await guard.objection({ hasTables: migrations.length < all.length }) };
  } finally {
    await database.close();
  }
}
