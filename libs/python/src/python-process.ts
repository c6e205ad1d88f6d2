import { spawn, type ChildProcess } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { messageOf, UnavailableError, type Logger } from '@margay/sdk';
import type { PythonOptions } from './options';

const RUNNER = join(__dirname, '..', 'assets', 'margay_runner.py');
const START_SECONDS = 60;
/** How long a dying process gets to say its last words. */
const LAST_WORDS_MS = 2000;
const KEPT_CHARACTERS = 4000;

/** Python code raised, hung or died. */
export class PythonError extends Error {
  override name = 'PythonError';

  /** `position` is that of the frame at which it happened. `lost` says that the process is gone. */
  constructor(
    message: string,
    readonly position: number,
    readonly lost: boolean,
  ) {
    super(message);
  }
}

interface Answer {
  readonly value?: unknown;
  readonly error?: string;
  readonly outOfMemory?: boolean;
}

interface Call {
  readonly expected: number;
  readonly values: unknown[];
  readonly watchdog: NodeJS.Timeout;
  readonly resolve: (values: unknown[]) => void;
  readonly reject: (error: Error) => void;
}

/** One child process. It serves one call at a time; `margay_runner.py` describes the protocol. */
export class PythonProcess {
  /** False once it has died or been told to. */
  usable = true;
  private readonly child: ChildProcess;
  private readonly channel: Duplex;
  private readonly closed: Promise<void>;
  private call?: Call;
  private errorOutput = '';
  private causeOfDeath?: string;

  constructor(
    private readonly options: PythonOptions,
    logger: Logger,
  ) {
    const settings = [options.time_limit, options.memory_limit, ...options.oslo_config_files].map(String);
    this.child = spawn(locate(options.interpreter), ['-B', '-u', '-X', 'utf8', RUNNER, ...settings], {
      env: { PATH: '/usr/local/bin:/usr/bin:/bin', TZ: process.env.TZ, ...options.environment },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      // A group of its own, so that whatever a script starts ends with it.
      detached: true,
    });
    this.channel = this.child.stdio[3] as Duplex;
    this.closed = new Promise((resolve) => this.child.once('close', () => resolve()));
    // A broken channel shows as the death of the process, which says more.
    createInterface({ input: this.channel })
      .on('line', (line) => this.receive(line))
      .on('error', () => undefined);
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        if (stream === this.child.stderr)
          this.errorOutput = (this.errorOutput + text).slice(-KEPT_CHARACTERS);
        if (text.trim()) logger.info({ output: text.slice(0, KEPT_CHARACTERS).trimEnd() }, 'Python printed');
      });
    }
    this.child.on('error', (error) => (this.causeOfDeath ??= messageOf(error)));
    this.child.once('exit', () => this.sweep());
    this.child.once('close', (code, signal) => this.bury(signal ?? `exit status ${code}`));
  }

  /** Resolves when the process can take calls. */
  async ready(): Promise<void> {
    await this.expect(1, START_SECONDS).catch((cause: unknown) => {
      const advice = 'install CPython 3.8 or newer, or set [python] interpreter';
      throw new UnavailableError(
        `${this.options.interpreter} did not start (${advice}): ${messageOf(cause)}`,
      );
    });
  }

  /** Sends a request and gathers `expected` answers. The time limit applies to each of them. */
  ask(request: string, expected: number): Promise<unknown[]> {
    this.errorOutput = '';
    this.channel.write(`${request}\n`);
    return this.expect(expected, this.options.time_limit);
  }

  async kill(): Promise<void> {
    if (this.usable) this.signalGroup('SIGKILL');
    this.usable = false;
    await this.closed;
  }

  private expect(expected: number, seconds: number): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      const values: unknown[] = [];
      const watchdog = setTimeout(() => {
        // If it was this process that stalled, answers are waiting: read them before judging.
        const answered = values.length;
        setImmediate(() => {
          if (this.call?.values === values && values.length === answered) this.interrupt(seconds);
        });
      }, seconds * 1000);
      this.call = { expected, values, watchdog, resolve, reject };
    });
  }

  private receive(line: string): void {
    const { call } = this;
    if (!call || this.causeOfDeath) return;
    const answer = parseAnswer(line);
    if (answer?.error !== undefined) {
      const advice = answer.outOfMemory ? `\nThe memory limit is ${this.options.memory_limit} MiB.` : '';
      if (answer.outOfMemory) void this.kill();
      this.finish(new PythonError(shorten(answer.error) + advice, call.values.length, !this.usable));
    } else if (!answer) {
      this.causeOfDeath = 'a script wrote to descriptor 3, which belongs to Margay';
      void this.kill();
    } else if (call.values.push(answer.value) === call.expected) this.finish();
    else call.watchdog.refresh();
  }

  private interrupt(seconds: number): void {
    if (!this.usable) return;
    this.usable = false;
    this.causeOfDeath = `Python ran past its time limit of ${seconds} s`;
    this.child.kill('SIGUSR1');
    const timer = setTimeout(() => this.signalGroup('SIGKILL'), LAST_WORDS_MS);
    this.child.once('exit', () => clearTimeout(timer));
  }

  /** Ends what the process left running, and stops waiting for pipes that something else holds open. */
  private sweep(): void {
    this.usable = false;
    this.signalGroup('SIGKILL');
    const timer = setTimeout(() => this.child.stdio.forEach((pipe) => pipe?.destroy()), LAST_WORDS_MS);
    this.child.once('close', () => clearTimeout(timer));
  }

  private bury(how: string): void {
    this.usable = false;
    const words = this.errorOutput.replace(/^ +File ".*margay_runner\.py".*\n/gm, '').trimEnd();
    const message = `${this.causeOfDeath ?? `Python died with ${how}`}${words && `:\n${words}`}`;
    this.finish(new PythonError(message, this.call?.values.length ?? 0, true));
  }

  private finish(error?: Error): void {
    const { call } = this;
    this.call = undefined;
    clearTimeout(call?.watchdog);
    if (error) call?.reject(error);
    else call?.resolve(call.values);
  }

  private signalGroup(signal: NodeJS.Signals): void {
    try {
      if (this.child.pid) process.kill(-this.child.pid, signal);
    } catch {
      // The group is empty already.
    }
  }
}

function parseAnswer(line: string): Answer | undefined {
  try {
    const answer = JSON.parse(line) as Answer;
    return 'value' in answer || 'error' in answer ? answer : undefined;
  } catch {
    return undefined;
  }
}

function shorten(text: string): string {
  const half = KEPT_CHARACTERS / 2;
  return text.length > KEPT_CHARACTERS ? `${text.slice(0, half)}\n...\n${text.slice(-half)}` : text;
}

/** Looks a command up on Margay's own PATH, which the child does not get. */
function locate(command: string): string {
  if (command.includes('/')) return command;
  const places = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return places.map((folder) => join(folder, command)).find(isExecutable) ?? command;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
