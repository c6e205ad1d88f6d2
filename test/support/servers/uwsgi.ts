import { LOOPBACK } from './loopback';
import { type DaemonSpec } from './daemon';

/** The command that serves a WSGI application with Debian's Python, in one process. */
export function uwsgi(port: number, args: readonly string[]): Pick<DaemonSpec, 'command' | 'args'> {
  return {
    command: '/usr/bin/uwsgi_python311',
    args: [
      // This kind of socket closes after each reply, and must say so.
      ...['--http-socket', `${LOOPBACK}:${port}`, '--add-header', 'Connection: close'],
      ...['--need-app', '--enable-threads', '--buffer-size', '65535'],
      ...args,
    ],
  };
}
