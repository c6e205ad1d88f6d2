import { print } from '../common/output';
import { withHost } from '../common/session';
import type { SiteOptions } from '../common/site-command';

export async function upgradeDatabase(options: SiteOptions): Promise<void> {
  await withHost(options, () => Promise.resolve(), { upgrade: true });
  print('The database and the store are up to date.');
}
