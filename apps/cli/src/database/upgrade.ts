import { createApplication } from '@margay/core';
import { print } from '../common/output';
import { openSession } from '../common/session';
import type { SiteOptions } from '../common/site-command';

export async function upgradeDatabase(options: SiteOptions): Promise<void> {
  const { site, logger } = await openSession(options);
  const host = await createApplication(site, logger, { upgrade: true });
  await host.close();
  print('The database and the store are up to date.');
}
