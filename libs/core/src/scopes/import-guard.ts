import { ConfigurationError, type Finding } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { now } from '../common/clock';
import { Counters, type Counter } from '../database/counters';
import { StateDatabase } from '../database/state-database';
import { Site } from '../site/site';

export const CLOUDKITTY_SCOPES_TABLE = 'cloudkitty_storage_states';
const TELLING_TABLES = [
  CLOUDKITTY_SCOPES_TABLE,
  'hashmap_mappings',
  'hashmap_thresholds',
  'pyscripts_scripts',
];

const IMPORT_PENDING = {
  severity: 'problem',
  code: 'import-pending',
  message:
    "CloudKitty's scopes and rules have not been imported, so nothing is rated: it would bill periods again, " +
    'at the wrong prices.',
  advice:
    "Stop CloudKitty and run 'margay import cloudkitty'. To start from scratch on purpose, run " +
    "'margay import cloudkitty --decline'.",
} satisfies Finding;

/** Keeps processors from rating from scratch what CloudKitty has rated already. */
@Injectable()
export class ImportGuard {
  private readonly settledAt: Counter;
  private lifted = false;

  constructor(
    private readonly site: Site,
    private readonly database: StateDatabase,
    counters: Counters,
  ) {
    this.settledAt = counters.named('cloudkitty_import_settled_at');
  }

  /** Why nothing may be rated, if that is so. `hasTables` is false before Margay's first migration. */
  async objection({ hasTables = true } = {}): Promise<Finding | undefined> {
    this.lifted ||=
      (hasTables && (await this.settledAt.get()) !== undefined) || !(await this.hasPredecessor());
    return this.lifted ? undefined : IMPORT_PENDING;
  }

  async check(): Promise<void> {
    if (await this.objection())
      throw new ConfigurationError(`${IMPORT_PENDING.message} ${IMPORT_PENDING.advice}`);
  }

  /** Records that the import was completed or declined. */
  lift(): Promise<void> {
    return this.settledAt.set(now());
  }

  private async hasPredecessor(): Promise<boolean> {
    if (this.site.settings.import_cloudkitty.connection !== undefined) return true;
    for (const table of TELLING_TABLES) {
      if (!(await this.database.hasTable(table))) continue;
      if ((await this.database.query(`SELECT 1 FROM ${table} LIMIT 1`)).length > 0) return true;
    }
    return false;
  }
}
