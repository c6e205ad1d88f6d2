import { createLogger, loadSite } from '@margay/core';
import { messageOf } from '@margay/sdk';
import { processOnce, startProcessor } from './start-processor';
import type { WorkerOrder } from './worker-process';

/** The entry point of a {@link WorkerProcess}. It stops when told to, or when its parent is gone. */
async function work(order: WorkerOrder): Promise<void> {
  const stopping = new AbortController();
  const stopped = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve));
  for (const event of ['SIGTERM', 'SIGINT', 'disconnect']) process.on(event, () => stopping.abort());

  const site = await loadSite(order.sources);
  const logger = createLogger(site.settings.DEFAULT, { quiet: order.quiet });
  if (order.once) {
    const result = await processOnce(site, logger, { ...order, ...order.once, signal: stopping.signal });
    await new Promise((resolve) => process.send?.(result, resolve));
  } else {
    const processor = await startProcessor(site, logger, order, stopping.signal);
    await stopped;
    await processor.close();
  }
}

work(JSON.parse(process.argv[2] ?? '') as WorkerOrder).then(
  () => process.exit(0),
  (error) => {
    process.stderr.write(`margay: a worker failed: ${messageOf(error)}\n`);
    process.exit(1);
  },
);
