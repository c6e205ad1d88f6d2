import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { installed } from './installation';
import { watchdog } from './watchdog';

/** Long enough for any server on a busy machine. Give it to the `beforeAll` that starts one. */
export const START_TIMEOUT_MS = 300_000;

export interface DaemonSpec {
  readonly name: string;
  readonly command: string;
  readonly args: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** For a server that refuses to run as root. */
  readonly account?: { readonly uid: number; readonly gid: number } | undefined;
  /** Polled until it gives true. A rejection counts as "not yet". */
  ready(log: () => string): boolean | Promise<boolean>;
}

/** A server's process group, with its output in a log file. */
export class Daemon {
  private readonly logFile: string;
  private child: ChildProcess | undefined;

  constructor(
    private readonly spec: DaemonSpec,
    private readonly dir: string,
  ) {
    this.logFile = join(dir, `${spec.name}.log`);
  }

  async start(): Promise<void> {
    await this.spawn();
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!(await this.isReady())) {
      if (!this.child || Date.now() > deadline) {
        const reason = this.child ? 'was not ready in time' : 'exited while starting';
        throw new Error(`${this.spec.name} ${reason}. Its log ends:\n${this.log().slice(-4000)}`);
      }
      await sleep(100);
    }
  }

  async kill(): Promise<void> {
    if (!this.child) return;
    const exited = once(this.child, 'exit');
    this.child.ref();
    this.signal('SIGKILL');
    await exited;
  }

  signal(signal: NodeJS.Signals): void {
    if (!this.child) throw new Error(`${this.spec.name} is not running`);
    signalGroup(this.child, signal);
  }

  log(): string {
    return readFileSync(this.logFile, 'utf8');
  }

  private async spawn(): Promise<void> {
    const command = installed(this.spec.command);
    const output = openSync(this.logFile, 'w');
    const child = spawn(command, this.spec.args, {
      cwd: this.dir,
      env: { ...serverEnvironment(this.dir), ...this.spec.env },
      stdio: ['ignore', output, output],
      detached: true,
      ...this.spec.account,
    });
    closeSync(output);
    await once(child, 'spawn');
    const dismiss = watchdog('kill -KILL "-$1"', String(child.pid));
    child.unref();
    child.once('exit', () => {
      signalGroup(child, 'SIGKILL');
      dismiss();
      this.child = undefined;
    });
    this.child = child;
  }

  private async isReady(): Promise<boolean> {
    try {
      return await this.spec.ready(() => this.log());
    } catch {
      return false;
    }
  }
}

function signalGroup(leader: ChildProcess, signal: NodeJS.Signals): void {
  if (leader.pid === undefined) return;
  try {
    process.kill(-leader.pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

/** Servers see none of the caller's proxies, `OS_*` credentials or Python settings. */
export function serverEnvironment(home: string): NodeJS.ProcessEnv {
  return { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', LANG: 'C.UTF-8', HOME: home, TMPDIR: home };
}
