import { startApi } from '@margay/api';
import { WorkerProcess } from '@margay/processor';
import type { SiteOptions } from '../declarations/site-command';
import { print } from '../output';
import { openSession } from '../session';
import { stopSignal, untilAborted } from '../stop-signal';

/** The processor gets a process of its own, so that rating never holds up a request. */
export async function serve(options: SiteOptions, { processor }: { processor: boolean }): Promise<void> {
  const stopping = stopSignal();
  const { site, logger, sources } = await openSession(options, { quiet: false });
  const api = await startApi(site, logger);
  const worker = processor ? new WorkerProcess({ sources, rank: 0 }, logger) : undefined;
  print(`Margay is listening on ${api.url}`);
  await untilAborted(stopping);
  await Promise.all([api.close(), worker?.stop()]);
}
