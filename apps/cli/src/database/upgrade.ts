import { createApplication, ImportGuard, ImportModule } from '@margay/core';
import { print } from '../common/output';
import { openSession } from '../common/session';
import type { SiteOptions } from '../common/site-command';

export async function upgradeDatabase(options: SiteOptions): Promise<void> {
  const { site, logger } = await openSession(options);
  const host = await createApplication(site, logger, { upgrade: true, imports: [ImportModule] });
  const objection = await host
    .get(ImportGuard)
    .objection()
    .finally(() => host.close());
  print('The database and the store are up to date.');
  if (objection) print(`${objection.message} ${objection.advice}`);
}
