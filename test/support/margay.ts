import { spawn, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiClient } from './api-client';
import { scratchFolders, writeFiles, type Files } from './scratch';

export const MARGAY = join(__dirname, '../../bin/margay.js');

/** A launcher that gives the command a terminal. All that it prints comes as standard output. */
export const IN_TERMINAL = [
  ...['python3', '-c'],
  'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))',
];

/** Sections of a configuration file. An undefined value leaves the option out. */
export type Conf = Record<string, Record<string, string | number | boolean | undefined>>;

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Polls until `check` neither throws nor gives false. */
export async function eventually<T>(check: () => T | Promise<T>, seconds = 120): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    try {
      const value = await check();
      if (value !== false) return value;
      throw new Error(`still false after ${seconds} s: ${String(check)}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(100);
  }
}

const running = new Set<MargayProcess>();

/** A `margay` command that runs in the background, in a process group with its workers. */
export class MargayProcess {
  stdout = '';
  stderr = '';
  readonly ended: Promise<Outcome>;
  private readonly child: ChildProcess;

  constructor(
    args: string[],
    {
      cwd,
      env,
      command = MARGAY,
      launcher = [],
    }: { cwd?: string; env?: NodeJS.ProcessEnv; command?: string; launcher?: string[] } = {},
  ) {
    const [program, ...rest] = [...launcher, process.execPath, command, ...args];
    this.child = spawn(program as string, rest, {
      cwd,
      env: { ...process.env, TZ: 'UTC', ...env },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    running.add(this);
    this.child.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.ended = new Promise((resolve) =>
      this.child.once('close', (code) => {
        running.delete(this);
        resolve({ code, stdout: this.stdout, stderr: this.stderr });
      }),
    );
  }

  get pid() {
    return this.child.pid as number;
  }

  get alive() {
    return running.has(this);
  }

  /** Signals the command and all its workers. */
  signal(name: NodeJS.Signals) {
    try {
      if (this.alive) process.kill(-this.pid, name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }

  /** A clean stop. */
  stop() {
    this.child.kill('SIGTERM');
    return this.ended;
  }

  kill() {
    this.signal('SIGKILL');
    return this.ended;
  }

  /** Waits for the command to print this, and rejects if it ends first. */
  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    const match = () => pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
    await eventually(() => match() !== null || !this.alive);
    const found = match();
    if (!found) throw new Error(`margay ended without printing ${pattern}:\n${this.stdout}${this.stderr}`);
    return found;
  }
}

const DEFAULT_CONF: Conf = {
  DEFAULT: { auth_strategy: 'noauth', state_path: 'state' },
  api: { host_ip: '127.0.0.1', port: 0 },
  collect: { collector: 'file', metrics_conf: 'metrics.yml', first_period: '2026-11-02T00:00:00Z' },
  fetcher: { backend: 'file' },
  collector_file: { path: 'usage.jsonl', settle_seconds: 0, wait_for_updates: false },
  fetcher_file: { path: 'usage.jsonl', settle_seconds: 0 },
  storage: { backend: 'sql' },
};

const DEFAULT_FILES: Files = {
  'metrics.yml': 'metrics:\n  usage: {unit: unit, groupby: [id], metadata: [flavor]}\n',
  'usage.jsonl': '\n',
};

/**
 * A folder with a configuration, on which the built command is run. By default it has no
 * authentication, the embedded database, and the metric `usage` read from `usage.jsonl`.
 */
export class TestSite {
  /** A command through which `margay` is run, such as `nsenter`. */
  launcher: string[] = [];
  private conf: Conf = {};

  /** The `margay` to run, if not the checkout's. */
  command?: string;

  constructor(readonly folder: string) {}

  /** Merges `conf` into the configuration, for the commands started from now on. */
  configure(conf: Conf) {
    for (const [name, options] of Object.entries(conf)) this.conf[name] = { ...this.conf[name], ...options };
    const sections = Object.entries(this.conf).map(([name, options]) => {
      const lines = Object.entries(options).filter(([, value]) => value !== undefined);
      return `[${name}]\n${lines.map(([key, value]) => `${key} = ${String(value).replaceAll('$', () => '$$')}\n`).join('')}`;
    });
    return this.write({ 'margay.conf': sections.join('\n') });
  }

  write(files: Files) {
    writeFiles(this.folder, files);
    return this;
  }

  start(args: string[], env?: NodeJS.ProcessEnv) {
    return new MargayProcess([...args, '--config-file', join(this.folder, 'margay.conf')], {
      command: this.command,
      cwd: this.folder,
      env,
      launcher: this.launcher,
    });
  }

  /** Resolves whatever the exit code is. */
  run(args: string[], env?: NodeJS.ProcessEnv) {
    return this.start(args, env).ended;
  }

  /** Like `run`, but rejects unless the exit code is 0. */
  async ok(args: string[], env?: NodeJS.ProcessEnv) {
    const outcome = await this.run(args, env);
    if (outcome.code !== 0)
      throw new Error(`margay ${args.join(' ')} gave ${outcome.code}:\n${outcome.stdout}${outcome.stderr}`);
    return outcome;
  }

  /** Rates the periods that end by `until`, and rejects if a scope is left behind. */
  rate(until: string) {
    return this.ok(['processor', '--once', '--until', until]);
  }

  /** Starts `margay api`, or `margay serve`, and gives a client whose `process` is that command. */
  async api(command: 'api' | 'serve' = 'api', env?: NodeJS.ProcessEnv) {
    const process = this.start([command], env);
    const [, url] = await process.printed(/listening on (http\S+)\n/);
    return Object.assign(new ApiClient(url as string), { process });
  }
}

/** Call at the top of a test file. Gives a maker of sites whose processes and folders go when the file ends. */
export function testSites(): (conf?: Conf, files?: Files) => TestSite {
  afterAll(() => Promise.all([...running].map((command) => command.kill())));
  const folder = scratchFolders();
  return (conf = {}, files = {}) =>
    new TestSite(folder({ ...DEFAULT_FILES, ...files })).configure(DEFAULT_CONF).configure(conf);
}
