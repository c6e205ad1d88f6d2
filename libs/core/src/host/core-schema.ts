import { BILLING_MIGRATION } from '../billing/records/migration';
import { BUDGETS_MIGRATION } from '../billing/records/spend-table';
import { CHANGE_LOG_MIGRATION } from '../charges/change-log';
import { KEPT_TOTALS_MIGRATION } from '../charges/kept-totals';
import { PROVENANCE_MIGRATION, REPLACEMENTS_MIGRATION } from '../charges/provenance/migration';
import { FIRST_MIGRATION } from '../database/first-tables';
import { OPEN_TRANSACTIONS_MIGRATION } from '../database/open-transactions';
import type { Schema } from '../database/schema';
import { EVENTS_MIGRATION } from '../events/migration';
import { IMPORT_MIGRATION } from '../import/ledger';
import { NOTICES_MIGRATION } from '../notices/migration';
import { LOOKS_MIGRATION } from '../pipeline/looks/migration';
import { LOSS_MIGRATION } from '../pipeline/losses/loss-table';
import { HISTORY_MIGRATION } from '../scopes/history-migration';
import { DESCRIPTIONS_MIGRATION } from '../scopes/descriptions';
import { schemaOf } from '../plugins/plugin-registry';
import { selectedPlugins, type Site } from '../site/site';
import { API_TOKENS_MIGRATION, TOKEN_GRANTS_MIGRATION } from '../tokens/api-tokens';

/** The migrations of the host's features, in the order in which they run. A released one never changes: add another. */
export const CORE_SCHEMA: Schema = {
  owner: 'core',
  migrations: [
    FIRST_MIGRATION,
    API_TOKENS_MIGRATION,
    IMPORT_MIGRATION,
    CHANGE_LOG_MIGRATION,
    OPEN_TRANSACTIONS_MIGRATION,
    NOTICES_MIGRATION,
    LOOKS_MIGRATION,
    KEPT_TOTALS_MIGRATION,
    HISTORY_MIGRATION,
    PROVENANCE_MIGRATION,
    LOSS_MIGRATION,
    DESCRIPTIONS_MIGRATION,
    TOKEN_GRANTS_MIGRATION,
    BILLING_MIGRATION,
    EVENTS_MIGRATION,
    BUDGETS_MIGRATION,
    REPLACEMENTS_MIGRATION,
  ],
};

/** The host's tables, and those of the selected plugins. */
export function schemasOf(site: Site): Schema[] {
  return [CORE_SCHEMA, ...selectedPlugins(site).map(schemaOf)];
}
