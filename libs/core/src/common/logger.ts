import { isatty } from 'node:tty';
import pino from 'pino';
import type { Logger } from '@margay/sdk';
import { plainLine } from './plain-log';

/** The injection token of the {@link HostLogger}. */
export const LOGGER = Symbol.for('margay.Logger');

/** A progress bar may stand on the terminal's last line. */
const CLEAR_LINE = '\r\x1b[K';

export interface HostLogger extends Logger {
  child(fields: object): HostLogger;
}

interface LogSettings {
  readonly debug: boolean;
  readonly log_file?: string;
}

/**
 * JSON lines on standard error, or in `log_file`; a terminal gets plain ones. `quiet` is for commands whose
 * output is for people.
 */
export function createLogger(settings: LogSettings, { quiet = false } = {}): HostLogger {
  const sink = pino.destination({ dest: settings.log_file ?? 2, sync: true, mkdir: true });
  const plain = { write: (json: string) => sink.write(CLEAR_LINE + plainLine(json, { timed: !quiet })) };
  return pino(
    {
      level: settings.debug ? 'debug' : quiet && !settings.log_file ? 'warn' : 'info',
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      // An error's other properties may hold a request with its credentials.
      serializers: { err: (error: unknown) => (error as Error | undefined)?.stack ?? String(error) },
    },
    settings.log_file === undefined && isatty(2) ? plain : sink,
  );
}
