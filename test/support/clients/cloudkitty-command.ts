import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pythonExecutable } from '../servers';

export interface CommandResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** The real `cloudkitty` command, logged in through `env`. Run one command at a time. */
export function openCloudKittyCommand(environment: 'client' | 'client-4.6', env: Record<string, string>) {
  const child = spawn(pythonExecutable(environment, 'python'), [join(__dirname, 'cloudkitty-command.py')], {
    env: { PATH: process.env.PATH, TZ: 'UTC', ...env },
  });
  const closed = new Promise((resolve) => child.once('close', resolve));
  let crash = '';
  child.stderr.on('data', (text: Buffer) => (crash += text.toString()));
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  /** `words` is split at spaces; each of `more` is one argument. */
  async function attempt(words: string, ...more: string[]): Promise<CommandResult> {
    child.stdin.write(`${JSON.stringify([...words.split(' '), ...more])}\n`);
    const reply = await replies.next();
    if (reply.done) throw new Error(`The client died: ${crash}`);
    return JSON.parse(reply.value) as CommandResult;
  }

  async function run(words: string, ...more: string[]): Promise<string> {
    const { code, stdout, stderr } = await attempt(words, ...more);
    if (code !== 0) throw new Error(`cloudkitty ${words} exited with ${code}: ${stderr}`);
    return stdout;
  }

  return {
    attempt,
    run,
    table: async (words: string, ...more: string[]) =>
      JSON.parse(await run(words, ...more, '-f', 'json')) as Record<string, string>[],
    close() {
      child.stdin.end();
      return closed;
    },
  };
}
