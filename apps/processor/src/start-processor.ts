import { setTimeout as sleep } from 'node:timers/promises';
import type { INestApplicationContext } from '@nestjs/common';
import {
  BudgetWatch,
  Courier,
  Events,
  createApplication,
  DeliveryModule,
  Dispatcher,
  limitHeapGrowth,
  PipelineModule,
  SingleRun,
  Timetable,
  type HostLogger,
  type RunOptions,
  type RunResult,
  type Site,
} from '@margay/core';
import { backOff, isMargayError, messageOf } from '@margay/sdk';
import { WorkerScaler } from './worker-scaler';
import type { WorkerOrder } from './worker-process';

const LONGEST_WAIT_MS = 15_000;

export interface RunningProcessor {
  /** Finishes the writes under way, gives its leases back, and releases everything. */
  close(): Promise<void>;
}

export async function startProcessor(
  site: Site,
  logger: HostLogger,
  order: WorkerOrder,
  stopping: AbortSignal,
): Promise<RunningProcessor> {
  limitHeapGrowth();
  // Loaded here, because a single run has no use for the scheduler.
  const { ProcessorModule } = await import('./processor.module.js');
  const imports = [ProcessorModule.ofRank(order.rank)];
  const app = await whenAvailable(() => createApplication(site, logger, { imports }), logger, stopping);
  const scaler = new WorkerScaler(site, app.get(Dispatcher), order, logger);
  logger.info({ rank: order.rank }, 'processor started');
  return {
    close: async () => {
      await Promise.all([scaler.stop(), app.close()]);
      logger.info({ rank: order.rank }, 'processor stopped');
    },
  };
}

/** A database that is restarting, or starts at the same time as Margay, is waited for. */
async function whenAvailable<T>(
  open: () => Promise<T>,
  logger: HostLogger,
  stopping: AbortSignal,
): Promise<T> {
  for (let failures = 1; ; failures++) {
    try {
      return await open();
    } catch (error) {
      if (!isMargayError(error, 'unavailable') || stopping.aborted) throw error;
      logger.error({ error: error.message }, 'cannot start yet');
      await sleep(backOff(failures, 500, LONGEST_WAIT_MS), undefined, { signal: stopping }).catch(
        () => undefined,
      );
    }
  }
}

export type OnceOptions = Omit<WorkerOrder, 'once'> & RunOptions & { readonly signal: AbortSignal };

/** Rates all that is due and ends. When `signal` aborts, it stops early and reports the rest as left behind. */
export async function processOnce(site: Site, logger: HostLogger, options: OnceOptions): Promise<RunResult> {
  const { sources, rank, quiet, signal, onProgress } = options;
  limitHeapGrowth();
  const app = await createApplication(site, logger, { imports: [PipelineModule, DeliveryModule] });
  const [dispatcher, timetable] = [app.get(Dispatcher), app.get(Timetable)];
  const until = timetable.lastDueBegin(options.until) + timetable.periodLength;
  const scaler = new WorkerScaler(site, dispatcher, { sources, rank, quiet, once: { until } }, logger);
  const stop = (): void => void dispatcher.stop();
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  try {
    const results = [await app.get(SingleRun).run({ until, rank, onProgress }), ...(await scaler.stop())];
    if (rank === 0) await notify(app, logger, options);
    const sum = (count: 'points' | 'skipped' | 'unpriced' | 'late') =>
      results.reduce((total, result) => total + result[count], 0);
    return {
      ...{ points: sum('points'), skipped: sum('skipped'), unpriced: sum('unpriced'), late: sum('late') },
      notices: results.flatMap(({ notices }) => notices),
      problems: results.flatMap(({ problems }) => problems),
    };
  } finally {
    await Promise.all([scaler.stop(), dispatcher.stop()]);
    await app.close();
  }
}

/** A failure here leaves no usage unbilled, and the next run makes up for it, so it does not fail this one. */
async function notify(
  app: INestApplicationContext,
  logger: HostLogger,
  { until, signal }: OnceOptions,
): Promise<void> {
  const steps = {
    'check the budgets': () => app.get(BudgetWatch).check({ until, signal }),
    'send events': () => app.get(Courier).sendPending(signal),
    'delete old events': () => app.get(Events).prune(signal),
  };
  for (const [name, step] of Object.entries(steps))
    await step().catch(
      (error) => signal.aborted || logger.error({ error: messageOf(error) }, `cannot ${name}`),
    );
}
