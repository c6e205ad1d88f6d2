import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/**
 * Runs a shell script if this process ends before the returned function is called. The shell waits
 * on a pipe, which closes however we die, so this also covers SIGKILL, where no exit handler runs.
 */
export function watchdog(script: string, argument: string): () => void {
  const shell = spawn('/bin/sh', ['-c', `read -r _ || { ${script}; }`, 'watchdog', argument], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  shell.unref();
  (shell.stdin as Socket).unref();
  return () => shell.stdin.end('\n');
}
