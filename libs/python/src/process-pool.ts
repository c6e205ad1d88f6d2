import pLimit from 'p-limit';
import type { PythonProcess } from './python-process';

const MAX_PROCESSES = 4;
/** How long calls wait for a busy process before another is started beside it. */
const PATIENCE_MS = 3000;

/** Serves calls in turn with one process, and with more only while that one is slow or hangs. */
export class ProcessPool {
  private readonly slots = pLimit(MAX_PROCESSES);
  private readonly turns = pLimit(1);
  /** Oldest first. The value says whether it is busy. */
  private readonly processes = new Map<PythonProcess, boolean>();
  private stopping = new AbortController();

  constructor(private readonly start: () => PythonProcess) {}

  async ask(request: string, expected: number, signal?: AbortSignal): Promise<unknown[]> {
    if (expected === 0) return [];
    const { signal: stopped } = this.stopping;
    return this.slots(async () => {
      const endTurn = await this.takeTurn();
      const timer = setTimeout(endTurn, PATIENCE_MS);
      try {
        stopped.throwIfAborted();
        signal?.throwIfAborted();
        return await this.call(request, expected, signal);
      } finally {
        clearTimeout(timer);
        endTurn();
      }
    });
  }

  async stop(): Promise<void> {
    this.stopping.abort(new Error('Python was stopped'));
    this.stopping = new AbortController();
    await Promise.all([...this.processes.keys()].map((child) => child.kill()));
  }

  /** Resolves when it is the caller's turn, with the function that ends the turn. */
  private takeTurn(): Promise<() => void> {
    return new Promise((begin) => void this.turns(() => new Promise<void>((end) => begin(end))));
  }

  private async call(request: string, expected: number, signal?: AbortSignal): Promise<unknown[]> {
    const idle = this.findIdle();
    const child = idle ?? this.start();
    const abort = (): void => void child.kill();
    this.processes.set(child, true);
    signal?.addEventListener('abort', abort);
    try {
      if (!idle) await child.ready();
      return await child.ask(request, expected);
    } catch (error) {
      signal?.throwIfAborted();
      throw error;
    } finally {
      signal?.removeEventListener('abort', abort);
      this.processes.set(child, false);
    }
  }

  private findIdle(): PythonProcess | undefined {
    for (const [child, busy] of this.processes) {
      if (busy) continue;
      if (child.usable) return child;
      this.processes.delete(child);
    }
    return undefined;
  }
}
