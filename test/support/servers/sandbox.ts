import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

import { Daemon, type DaemonSpec, serverEnvironment } from './daemon';
import { installed } from './installation';
import { reservePort } from './ports';
import { watchdog } from './watchdog';

const NOBODY = 65_534;

/** What every started server offers. The fault methods act on its main process group. */
export interface ServerControl {
  /** Ends the server and removes its files. Safe to repeat. */
  stop(): Promise<void>;
  /** Ends the server as a crash would, keeping its port and data. */
  kill(): Promise<void>;
  /** Kills the server if it runs, then starts it on the same port and data. */
  restart(): Promise<void>;
  /** Suspends the server: connections are accepted and never answered. */
  freeze(): void;
  thaw(): void;
  /** What the server has printed since it last started. */
  log(): string;
}

/** A temporary directory, with the ports and processes of one server. None outlives this process. */
export class Sandbox {
  private readonly cleanups: (() => unknown)[] = [];

  private constructor(readonly dir: string) {
    // The pause lets the other watchdogs end the processes that still write here.
    const dismiss = watchdog('sleep 1; rm -rf -- "$1"', dir);
    this.defer(async () => {
      await rm(dir, { recursive: true, force: true, maxRetries: 5 });
      dismiss();
    });
  }

  /** Runs `start` in a new sandbox, and clears the sandbox away if it fails. */
  static async open<T>(name: string, start: (sandbox: Sandbox) => Promise<T>): Promise<T> {
    const sandbox = new Sandbox(await mkdtemp(join(tmpdir(), `margay-${name}-`)));
    try {
      return await start(sandbox);
    } catch (error) {
      await sandbox.close();
      throw error;
    }
  }

  path(...parts: string[]): string {
    return join(this.dir, ...parts);
  }

  /** Writes a file and returns its path. */
  async write(name: string, content: string): Promise<string> {
    await writeFile(this.path(name), content);
    return this.path(name);
  }

  async port(): Promise<number> {
    const { port, release } = await reservePort();
    this.defer(release);
    return port;
  }

  /** Runs a set-up command to its end and returns what it printed. */
  async run(command: string, args: readonly string[]): Promise<string> {
    const options = { cwd: this.dir, env: serverEnvironment(this.dir), maxBuffer: 2 ** 28 };
    const { stdout } = await promisify(execFile)(installed(command), args, options);
    return stdout;
  }

  /** For a server that cannot run as root: hands the directory to the account that it is to use instead. */
  async dropRoot(): Promise<DaemonSpec['account']> {
    if (process.getuid?.() !== 0) return undefined;
    await this.run('/bin/chown', ['-R', `${NOBODY}:${NOBODY}`, this.dir]);
    return { uid: NOBODY, gid: NOBODY };
  }

  /** Starts a process and waits until it is ready. Stopping it closes the whole sandbox. */
  async daemon(spec: DaemonSpec): Promise<ServerControl> {
    const daemon = new Daemon(spec, this.dir);
    this.defer(() => daemon.kill());
    await daemon.start();
    return {
      stop: () => this.close(),
      kill: () => daemon.kill(),
      restart: () => daemon.kill().then(() => daemon.start()),
      freeze: () => daemon.signal('SIGSTOP'),
      thaw: () => daemon.signal('SIGCONT'),
      log: () => daemon.log(),
    };
  }

  /** Adds a step to `close`. Steps run last to first. */
  defer(cleanup: () => unknown): void {
    this.cleanups.unshift(cleanup);
  }

  async close(): Promise<void> {
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
  }
}
