import { enabledKinds, type Dispatcher, type HostLogger, type RunResult, type Site } from '@margay/core';
import { WorkerProcess, type WorkerOrder } from './worker-process';

const LOOK_MS = 500;
/** A worker takes a second of CPU to start, which a shorter rush would not repay. */
const BUSY_LOOKS = 8;

/**
 * Starts further processors, up to `max_workers`, one at a time while this one has more work than
 * it can take. A site that one process can serve never pays for a second.
 */
export class WorkerScaler {
  private readonly workers: WorkerProcess[] = [];
  private readonly timer?: NodeJS.Timeout;

  constructor(site: Site, dispatcher: Dispatcher, order: WorkerOrder, logger: HostLogger) {
    if (order.rank > 0) return;
    let busyLooks = 0;
    this.timer = setInterval(() => {
      busyLooks = Math.max(0, busyLooks + (dispatcher.saturated ? 1 : -1));
      const rank = this.workers.length + 1;
      if (busyLooks < BUSY_LOOKS || enabledKinds(site.settings, rank).length === 0) return;
      busyLooks = 0;
      this.workers.push(new WorkerProcess({ ...order, rank }, logger));
    }, LOOK_MS);
  }

  /** Gives the results of those that took part in a single run. */
  async stop(): Promise<RunResult[]> {
    clearInterval(this.timer);
    const results = await Promise.all(this.workers.map((worker) => worker.stop()));
    return results.filter((result) => result !== undefined);
  }
}
