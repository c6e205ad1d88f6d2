import type { Database, Plugin, RuleRevisions } from '@margay/sdk';

export * from '@margay/testkit';

export interface TestDatabase {
  readonly database: Database;
  readonly revisions: RuleRevisions;
  readonly close: () => Promise<void>;
}

/**
 * Margay's database with the plugin's migrations applied: a temporary SQLite file, or the empty
 * database that the SQLAlchemy URL `connection` names.
 */
export function openTestDatabase(plugin: Plugin, connection?: string): Promise<TestDatabase>;
