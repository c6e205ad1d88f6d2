import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { connect, createServer, type ListenOptions, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

import { installed } from './installation';

export const LOOPBACK = '127.0.0.1';

/** Long enough for any server on a busy machine. Give it to the `beforeAll` that starts one. */
export const START_TIMEOUT_MS = 300_000;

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

class Daemon {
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

/**
 * Runs a shell script if this process ends before the returned function is called. The shell waits
 * on a pipe, which closes however we die, so this also covers SIGKILL, where no exit handler runs.
 */
function watchdog(script: string, argument: string): () => void {
  const shell = spawn('/bin/sh', ['-c', `read -r _ || { ${script}; }`, 'watchdog', argument], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  shell.unref();
  (shell.stdin as Socket).unref();
  return () => shell.stdin.end('\n');
}

/** Servers see none of the caller's proxies, `OS_*` credentials or Python settings. */
function serverEnvironment(home: string): NodeJS.ProcessEnv {
  return { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', LANG: 'C.UTF-8', HOME: home, TMPDIR: home };
}

/**
 * Finds a free loopback port and keeps other test processes off it until `release`, also while
 * nothing listens there. It lies below the range that the kernel gives to outgoing connections, so
 * a restarted server gets it back. The claim is an abstract socket, which dies with this process.
 */
export async function reservePort(): Promise<{ port: number; release: () => void }> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(16_000, 32_000);
    const claim = await tryListen({ path: `\0margay-test-port-${port}` });
    const probe = claim && (await tryListen({ host: LOOPBACK, port }));
    if (probe) {
      await once(probe.close(), 'close');
      return { port, release: () => void claim.unref().close() };
    }
    claim?.close();
  }
  throw new Error('Found no free port');
}

function tryListen(address: ListenOptions): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', () => resolve(undefined));
    server.listen(address, () => resolve(server.unref()));
  });
}

/** A readiness check: something listens on the port. */
export async function accepts(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect');
  socket.destroy();
  return true;
}

/** A readiness check: a GET succeeds. */
export async function answers(url: string, headers: Record<string, string> = {}): Promise<boolean> {
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(30_000) });
  await response.arrayBuffer();
  return response.ok;
}
