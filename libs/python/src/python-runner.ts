import { DataFrame, type Logger } from '@margay/sdk';
import pLimit from 'p-limit';
import type { PythonOptions } from './options';
import { PythonProcess } from './python-process';
import { Wire, type Code, type RatedFrame } from './wire';

export interface ScriptJob {
  readonly frame: DataFrame;
  /** They run in this order, each on the result of the one before. */
  readonly scripts: readonly Code[];
}

/**
 * Runs Python code in a child process that starts at the first call and lives on between calls,
 * so that imports are paid for once. One that hangs or dies is replaced. Calls take turns.
 * A fault of the code is a `PythonError`; an interpreter that does not start is an `UnavailableError`.
 */
export class PythonRunner {
  private readonly inTurn = pLimit(1);
  private process?: PythonProcess;

  constructor(
    private readonly options: PythonOptions,
    private readonly logger: Logger,
  ) {}

  /** The syntax error in a script (`exec`) or an expression (`eval`), if any. The code does not run. */
  async syntaxError(code: Code, mode: 'exec' | 'eval'): Promise<string | undefined> {
    const [fault] = await this.ask(JSON.stringify({ operation: 'check', mode, ...code }), 1);
    return (fault as string | null) ?? undefined;
  }

  /** Each job's frame as its scripts left it. Each run sees one frame, as `data`. */
  async runScripts(jobs: readonly ScriptJob[], signal?: AbortSignal): Promise<DataFrame[]> {
    const wire = new Wire();
    const frames = jobs.map(({ frame, scripts }) => [
      frame.period.begin,
      frame.period.end,
      [...frame.entries()].map(([type, points]) => [type, wire.columns(points)]),
      scripts.map((script) => wire.code(script)),
    ]);
    const answers = await this.ask(wire.request('rate', frames), jobs.length, signal);
    return jobs.map(({ frame }, index) => wire.readFrame(frame, answers[index] as RatedFrame));
  }

  /** The frames without the points, each seen as `datapoint`, for which their type's expression holds. */
  async dropMatching(
    frames: readonly DataFrame[],
    expressionOf: (type: string) => Code | undefined,
    signal?: AbortSignal,
  ): Promise<DataFrame[]> {
    const wire = new Wire();
    const questions = frames.map((frame) =>
      [...frame.entries()].flatMap(([type, points]) => {
        const expression = expressionOf(type);
        return expression ? [[wire.code(expression), wire.columns(points)]] : [];
      }),
    );
    if (questions.every((types) => types.length === 0)) return [...frames];
    const answers = (await this.ask(
      wire.request('match', questions),
      frames.length,
      signal,
    )) as boolean[][][];
    return frames.map((frame, index) => {
      const usage = [...frame.entries()].map(([type, points]) => {
        const matches = expressionOf(type) && answers[index]!.shift();
        return [type, matches ? points.filter((_, position) => !matches[position]) : points] as const;
      });
      return new DataFrame(frame.period, usage);
    });
  }

  /** Ends the process, after the calls that are waiting. A later call starts another. */
  async stop(): Promise<void> {
    await this.process?.kill();
    await this.inTurn(async () => this.process?.kill());
  }

  private async ask(request: string, expected: number, signal?: AbortSignal): Promise<unknown[]> {
    if (expected === 0) return [];
    return this.inTurn(async () => {
      signal?.throwIfAborted();
      const abort = (): void => void this.process?.kill();
      signal?.addEventListener('abort', abort);
      try {
        return await (await this.running()).ask(request, expected);
      } catch (error) {
        signal?.throwIfAborted();
        throw error;
      } finally {
        signal?.removeEventListener('abort', abort);
      }
    });
  }

  private async running(): Promise<PythonProcess> {
    if (this.process?.usable) return this.process;
    const started = (this.process = new PythonProcess(this.options, this.logger));
    await started.ready();
    return started;
  }
}
