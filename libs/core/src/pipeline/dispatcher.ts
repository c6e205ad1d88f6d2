import { setMaxListeners } from 'node:events';
import { Injectable } from '@nestjs/common';
import { ImportGuard } from '../scopes/import-guard';
import { Leases } from '../scopes/leases';
import type { Lane } from '../scopes/work-queue';
import { BatchRunner } from './batch-runner';
import { Planner, type PlanOptions } from './plan/planner';

// Three healthy batches let one be read, one rated and one written at a time. The others mostly wait.
const PLACES: Readonly<Record<Lane, number>> = { healthy: 3, splitting: 8, retrying: 4 };
const LANES = Object.keys(PLACES) as Lane[];

/** Keeps this process's places filled with batches. */
@Injectable()
export class Dispatcher {
  private readonly running = new Map<Promise<void>, Lane>();
  private readonly stopping = new AbortController();
  private filling: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly planner: Planner,
    private readonly runner: BatchRunner,
    private readonly leases: Leases,
    private readonly importGuard: ImportGuard,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  /** Aborted once `stop` has been called. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /** The batches in progress. Each resolves when it has ended, however that was. */
  get batches(): Promise<void>[] {
    return [...this.running.keys()];
  }

  /** Whether there may be more healthy work than this process can take. */
  get saturated(): boolean {
    return this.occupied('healthy') >= PLACES.healthy;
  }

  /** Whether no healthy batch is running. One scope that hangs does not make a processor busy. */
  get idle(): boolean {
    return this.occupied('healthy') === 0;
  }

  /** Starts as many batches as there are places and work for, and gives them. Calls take turns. */
  fill(options: PlanOptions): Promise<Promise<void>[]> {
    const filled = this.filling.then(() => this.startBatches(options));
    this.filling = filled.catch(() => undefined);
    return filled;
  }

  /** Starts nothing more, and resolves once every lease of this process has been given back. */
  async stop(): Promise<void> {
    this.stopping.abort(new Error('the processor is stopping'));
    await this.filling;
    await Promise.all(this.batches);
  }

  private async startBatches(options: PlanOptions): Promise<Promise<void>[]> {
    const started: Promise<void>[] = [];
    if (!this.signal.aborted) await this.importGuard.check();
    if (!this.signal.aborted) await this.leases.releaseExpired();
    for (const lane of LANES) {
      // Counted first, so that batches which end meanwhile cannot keep this lane's turn going for ever.
      for (let free = PLACES[lane] - this.occupied(lane); free > 0 && !this.signal.aborted; free--) {
        const batch = await this.planner.claim(lane, options);
        if (!batch) break;
        const run: Promise<void> = this.runner
          .run(batch, this.signal)
          .finally(() => this.running.delete(run));
        this.running.set(run, lane);
        started.push(run);
      }
    }
    return started;
  }

  private occupied(lane: Lane): number {
    return [...this.running.values()].filter((other) => other === lane).length;
  }
}
