import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { HostLogger, RunResult, SiteSources } from '@margay/core';
import type { Instant } from '@margay/sdk';

/** What a worker is to do. It reads the configuration by itself, so no secret passes through here. */
export interface WorkerOrder {
  readonly sources: Omit<SiteSources, 'appSections'>;
  /** 0 is the first processor of a machine. It discovers scopes, and starts the others when they are needed. */
  readonly rank: number;
  readonly quiet?: boolean;
  /** Lend a hand in a single run, in place of running for good. */
  readonly once?: { readonly until: Instant };
}

const RESTART_MS = 5000;
const STOP_MS = 30_000;

/** A processor in a child process. One that runs for good is started again if it dies. */
export class WorkerProcess {
  private child?: ChildProcess;
  private ended: Promise<void> = Promise.resolve();
  private restart?: NodeJS.Timeout;
  private stopping = false;
  private result?: RunResult;

  constructor(
    private readonly order: WorkerOrder,
    private readonly logger: HostLogger,
  ) {
    this.start();
  }

  /** Gives what the worker did, if it took part in a single run. */
  async stop(): Promise<RunResult | undefined> {
    this.stopping = true;
    clearTimeout(this.restart);
    this.child?.kill('SIGTERM');
    const deadline = setTimeout(() => this.child?.kill('SIGKILL'), STOP_MS);
    await this.ended;
    clearTimeout(deadline);
    return this.result;
  }

  private start(): void {
    const child = (this.child = fork(join(__dirname, 'worker-main.js'), [JSON.stringify(this.order)]));
    child.on('message', (result: RunResult) => (this.result = result));
    child.on('error', (err) => this.logger.error({ err }, 'a worker could not be started'));
    this.ended = new Promise((resolve) =>
      child.once('close', (code, signal) => {
        resolve();
        if (this.stopping || this.order.once) return;
        this.logger.error(
          { rank: this.order.rank, code, signal },
          'a worker died, and will be started again',
        );
        this.restart = setTimeout(() => this.start(), RESTART_MS);
      }),
    );
  }
}
