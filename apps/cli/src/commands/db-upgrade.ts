import type { SiteOptions } from '../declarations/site-command';
import { print } from '../output';
import { withHost } from '../session';

export async function upgradeDatabase(options: SiteOptions): Promise<void> {
  await withHost(options, () => Promise.resolve(), { upgrade: true });
  print('The database and the store are up to date.');
}
