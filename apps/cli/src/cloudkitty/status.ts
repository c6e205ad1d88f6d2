import { API_SECTIONS, checkApi } from '@margay/api';
import { loadSite, upgradeAhead, type Site } from '@margay/core';
import { messageOf } from '@margay/sdk';
import { formatTable, print, printResult } from '../common/output';
import { sourcesOf } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';

/** In the order of their exit codes, as in oslo.upgradecheck. */
const RESULTS = ['Success', 'Warning', 'Failure'] as const;

interface Check {
  readonly check: string;
  readonly result: 0 | 1 | 2;
  readonly details: string | null;
}

/** It changes nothing. */
export async function checkUpgrade(options: SiteOptions & OutputOptions): Promise<void> {
  const checks: Check[] = [];
  try {
    const site = await loadSite({ ...sourcesOf(options), appSections: API_SECTIONS });
    const warnings = [...site.warnings, ...checkApi(site)].length;
    const details = warnings > 0 ? `'margay config check' shows warnings: ${warnings}` : null;
    checks.push({ check: 'Configuration', result: 0, details }, ...(await checkDatabase(site)));
  } catch (error) {
    checks.push({ check: 'Configuration', result: 2, details: messageOf(error) });
  }
  printResult(options, { name: 'Upgrade Check Results', checks }, () =>
    print(formatTable(checks.map((check) => ({ ...check, result: RESULTS[check.result] })))),
  );
  process.exitCode = Math.max(...checks.map(({ result }) => result));
}

async function checkDatabase(site: Site): Promise<Check[]> {
  try {
    const { migrations, objection } = await upgradeAhead(site);
    const pending =
      migrations.length > 0 ? `'cloudkitty-dbsync upgrade' will run ${migrations.length} migrations` : null;
    return [
      { check: 'Database', result: 0, details: pending },
      { check: 'Import from CloudKitty', result: objection ? 1 : 0, details: objection?.advice ?? null },
    ];
  } catch (error) {
    return [{ check: 'Database', result: 2, details: messageOf(error) }];
  }
}
