import { startApi } from '@margay/api';
import { WorkerProcess } from '@margay/processor';
import { portOption } from '../common/option-values';
import { print } from '../common/output';
import { openSession, type Session } from '../common/session';
import type { SiteOptions } from '../common/site-command';
import { stopSignal, untilAborted } from '../common/stop-signal';

export interface ServeOptions extends SiteOptions {
  readonly port?: string;
}

export interface ServeSettings {
  readonly processor: boolean;
  /** Leave out the processor's routine logging. */
  readonly quiet?: boolean;
  readonly announce?: (url: string) => void;
}

export async function serve(options: ServeOptions, settings: ServeSettings): Promise<void> {
  const stopping = stopSignal();
  const session = await openSession(options, { quiet: false, overrides: portOption(options.port) });
  await serveUntil(stopping, session, settings);
}

/** The processor gets a process of its own, so that rating never holds up a request. */
export async function serveUntil(
  stopping: AbortSignal,
  { site, logger, sources }: Session,
  {
    processor,
    announce = (url) => print(`Margay is listening on ${url}\nThe console is at ${url}/console/`),
    quiet,
  }: ServeSettings,
): Promise<void> {
  const api = await startApi(site, logger, { withProcessor: processor });
  const worker = processor ? new WorkerProcess({ sources, rank: 0, quiet }, logger) : undefined;
  announce(api.url);
  await untilAborted(stopping);
  await Promise.all([api.close(), worker?.stop()]);
}
