import { randomUUID, X509Certificate } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkServerIdentity, type TLSSocket } from 'node:tls';
import type { SqlValue } from '@margay/sdk';
import type { MysqlTarget } from '../config/connections/connection-url';
import { secureContextOptions } from '../config/connections/tls';

type Callback = (error?: Error | null, ...results: unknown[]) => void;

/** For a row that another transaction holds: MariaDB's code, and MySQL's. */
export const LOCKED_CODES = ['ER_LOCK_WAIT_TIMEOUT', 'ER_LOCK_NOWAIT'];

/** What Margay uses of a connection of mysql2. */
export interface Connection extends EventEmitter {
  readonly config: object;
  readonly stream: Socket;
  readonly serverCapabilityFlags: number;
  startTLS(done: Callback): void;
  query(statement: string | { sql: string }, ...rest: unknown[]): unknown;
  end(done?: Callback): unknown;
  promise(): { query(sql: string, parameters?: readonly SqlValue[]): Promise<[unknown, unknown]> };
}

export interface Driver {
  createConnection(settings: object): Connection;
}

export interface Watch {
  /** After this long without a reply, the server is asked whether it is still at the statement. */
  readonly silenceSeconds: number;
  readonly statementSeconds: number;
  /** Called while the server is at a statement, which may be waiting for a lock. It never rejects. */
  readonly whileSlow: () => Promise<void>;
}

const CLIENT_SSL = 2048;
const KEEP_ALIVE_MS = 10_000;
// A balancer may send a question to another node than the statement's.
const QUESTIONS = 3;
const QUESTION_PAUSE_MS = 300;

/**
 * Makes connections that honour the target's TLS, and on which no wait is endless. A fixed deadline cannot
 * tell a long statement from a dead connection, so each statement is tagged and looked for on the server.
 */
export class Connector implements Driver {
  private readonly ssl: object | undefined;

  constructor(
    private readonly driver: Driver,
    private readonly target: MysqlTarget,
    private readonly watch: Watch,
  ) {
    const { tls } = target;
    if (tls === 'preferred') this.ssl = { rejectUnauthorized: false };
    else if (tls !== 'off')
      this.ssl = { ...secureContextOptions(tls), rejectUnauthorized: tls.verify !== 'none' };
  }

  createConnection(settings: object): Connection {
    const connection = this.connect(settings);
    const tag = `/* margay ${randomUUID()} */ `;
    const [query, end] = [connection.query.bind(connection), connection.end.bind(connection)];
    let waiting = 0;
    let stopWatching: () => void;
    connection.query = (statement, ...rest) => {
      const done = rest.pop() as Callback;
      if (waiting++ === 0) stopWatching = this.watchOver(connection, tag);
      const tagged =
        typeof statement === 'string' ? tag + statement : { ...statement, sql: tag + statement.sql };
      return query(tagged, ...rest, (...outcome: Parameters<Callback>) => {
        if (--waiting === 0) stopWatching();
        done(...outcome);
      });
    };
    // The server's own close never comes through a connection that has fallen silent.
    connection.end = (done) => end((error) => (connection.stream.destroySoon(), done?.(error)));
    return connection;
  }

  /** Runs short work on a connection outside the pool, which may be full or silent. */
  async withSpare<T>(work: (spare: Connection) => Promise<T>): Promise<T> {
    const spare = this.connect({ database: this.target.database }).on('error', () => undefined);
    const timer = setTimeout(() => cut(spare, 'no answer'), this.watch.silenceSeconds * 1000);
    try {
      return await work(spare);
    } finally {
      clearTimeout(timer);
      spare.end(() => spare.stream.destroySoon());
    }
  }

  private connect(settings: object): Connection {
    const { host, port, socket, bindAddress, user, password, tls, connectSeconds } = this.target;
    const tcp = { host, port, localAddress: bindAddress, noDelay: true };
    const stream = connect(
      socket ? { path: socket } : { ...tcp, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    );
    const { ssl } = this;
    // The pool hides the password from a spread. The driver's own time limit ends at the server's greeting.
    const connection = this.driver.createConnection({
      ...settings,
      host,
      user,
      password,
      stream,
      ssl,
      connectTimeout: 0,
    });
    const timer = setTimeout(
      () => cut(connection, `no connection within ${connectSeconds} s`),
      connectSeconds * 1000,
    );
    connection.once('connect', () => clearTimeout(timer));
    stream.once('close', () => clearTimeout(timer));
    connection.once('error', () => stream.destroy());
    if (tls === 'preferred') {
      const get = () => (connection.serverCapabilityFlags & CLIENT_SSL ? ssl : false);
      Object.defineProperty(connection.config, 'ssl', { get });
    } else if (tls !== 'off' && tls.verify === 'identity') {
      // The driver would compare the certificate with `localhost` if the host is an address.
      const startTls = connection.startTLS.bind(connection);
      connection.startTLS = (done) =>
        startTls((error) => done(error ?? identityFault(connection.stream as TLSSocket, host)));
    }
    return connection;
  }

  /** Cuts the connection if its statement is lost or takes too long, until the returned function is called. */
  private watchOver(connection: Connection, tag: string): () => void {
    const { silenceSeconds, statementSeconds } = this.watch;
    const deadline = performance.now() + statementSeconds * 1000;
    let timer: NodeJS.Timeout | undefined;
    const wait = (): void => {
      const { bytesRead } = connection.stream;
      const silent = () => timer !== undefined && connection.stream.bytesRead === bytesRead;
      const look = async (): Promise<void> => {
        if (performance.now() >= deadline)
          return cut(connection, `a statement took over ${statementSeconds} s`);
        for (let asked = 0; silent(); asked++) {
          if (asked === QUESTIONS) return cut(connection, 'the connection has fallen silent');
          const running = await this.isRunning(tag).catch(() => false);
          if (running) {
            await this.watch.whileSlow();
            break;
          }
          await sleep(QUESTION_PAUSE_MS);
        }
        if (timer) wait();
      };
      timer = setTimeout(
        () => void look(),
        Math.min(silenceSeconds * 1000, deadline - performance.now() + 1),
      );
    };
    wait();
    return () => (timer = void clearTimeout(timer));
  }

  private async isRunning(tag: string): Promise<boolean> {
    const sql = 'SELECT 1 FROM information_schema.processlist WHERE info LIKE ?';
    const [rows] = await this.withSpare((spare) => spare.promise().query(sql, [`${tag}%`]));
    return (rows as unknown[]).length > 0;
  }
}

/** Fails whatever waits on the connection. The pool then drops it. */
function cut(connection: Connection, reason: string): void {
  connection.stream.destroy(Object.assign(new Error(reason), { code: 'ETIMEDOUT' }));
}

function identityFault(socket: TLSSocket, host: string): Error | undefined {
  const peer = socket.getPeerCertificate();
  const certificate = new X509Certificate(peer.raw);
  const fits = isIP(host) ? certificate.checkIP(host) : !checkServerIdentity(host, peer);
  if (fits) return undefined;
  const names = certificate.subjectAltName ?? certificate.subject;
  return new Error(
    `its certificate is for ${names}, not for ${host}; use one of those, or add ssl_check_hostname=false`,
  );
}
