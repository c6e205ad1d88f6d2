import { DataFrame, type Logger, type RatingPurpose } from '@margay/sdk';
import type { PythonOptions } from './options';
import { ProcessPool } from './process-pool';
import { PythonProcess } from './python-process';
import { Wire, type Code, type RatedFrame } from './wire';

export interface ScriptJob {
  readonly frame: DataFrame;
  /** They run in this order, each on the result of the one before. */
  readonly scripts: readonly Code[];
  readonly purpose?: RatingPurpose;
}

/**
 * Runs Python code in child processes that start at the first call and live on between calls, so that
 * imports are paid for once. A fault of the code is a `PythonError`; an interpreter that does not
 * start is an `UnavailableError`.
 */
export class PythonRunner {
  private readonly pool: ProcessPool;

  constructor(options: PythonOptions, logger: Logger) {
    this.pool = new ProcessPool(() => new PythonProcess(options, logger));
  }

  /** The syntax error in a script (`exec`) or an expression (`eval`), if any. The code does not run. */
  async syntaxError(code: Code, mode: 'exec' | 'eval'): Promise<string | undefined> {
    const [fault] = await this.pool.ask(JSON.stringify({ operation: 'check', mode, ...code }), 1);
    return (fault as string | null) ?? undefined;
  }

  /** Each job's frame as its scripts left it. Each run sees one frame, as `data`, and its `purpose`. */
  async runScripts(jobs: readonly ScriptJob[], signal?: AbortSignal): Promise<DataFrame[]> {
    const wire = new Wire();
    const frames = jobs.map(({ frame, scripts, purpose = 'billing' }) => [
      purpose,
      frame.period.begin,
      frame.period.end,
      [...frame.entries()].map(([type, points]) => [type, wire.columns(points)]),
      scripts.map((script) => wire.code(script)),
    ]);
    const answers = await this.pool.ask(wire.request('rate', frames), jobs.length, signal);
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
    const answers = (await this.pool.ask(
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

  /** Ends all processes and calls. A later call starts another process. */
  stop(): Promise<void> {
    return this.pool.stop();
  }
}
