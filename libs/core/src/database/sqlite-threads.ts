import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import type { SqlValue } from '@margay/sdk';
import pLimit from 'p-limit';

const MOST_THREADS = 4;
const LARGE_FILE_BYTES = 8 * 2 ** 20;

type Rows = Record<string, unknown>[];
type Answer = { rows: Rows } | { message: string; code?: string };

// As text, since a thread does not load files through the compiler that tests run under.
const PROGRAM = `
const { parentPort, workerData } = require('node:worker_threads');
const Database = require(workerData.driver);
const database = new Database(workerData.file);
database.exec('PRAGMA busy_timeout = 10000; PRAGMA query_only = 1');
parentPort.on('message', (request) => {
  if (!request) return database.close(), parentPort.close();
  try {
    parentPort.postMessage({ rows: database.prepare(request.sql).all(request.parameters) });
  } catch ({ message, code }) {
    parentPort.postMessage({ message, code });
  }
});`;

/** Runs long SELECTs in threads of their own. The driver is synchronous, and would hold the process. */
export class SqliteThreads {
  private readonly idle: Worker[] = [];
  private readonly turns = pLimit(MOST_THREADS);
  private closed = false;

  constructor(private readonly file: string) {}

  select(sql: string, parameters: readonly SqlValue[]): Promise<Rows> {
    return this.turns(async () => {
      const thread = this.idle.pop() ?? this.start();
      thread.ref();
      thread.postMessage({ sql, parameters });
      const [answer] = (await once(thread, 'message')) as [Answer];
      thread.unref();
      if (this.closed) thread.postMessage(null);
      else this.idle.push(thread);
      if ('rows' in answer) return answer.rows;
      throw Object.assign(new Error(answer.message), { code: answer.code });
    });
  }

  /** Starts them all, which takes longer than most reads. A small site is spared their memory. */
  async warmUp(): Promise<void> {
    if ((await stat(this.file)).size < LARGE_FILE_BYTES) return;
    const readSchema = () => this.select('SELECT 1 FROM sqlite_master LIMIT 1', []);
    await Promise.all(Array.from({ length: MOST_THREADS }, readSchema));
  }

  /** A thread that is busy ends after its statement. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(
      this.idle.splice(0).map((thread) => {
        thread.ref();
        thread.postMessage(null);
        return once(thread, 'exit');
      }),
    );
  }

  private start(): Worker {
    // The copy that the ORM uses: two copies of SQLite in a process would release each other's file locks.
    const driver = require.resolve('libsql', { paths: [require.resolve('@mikro-orm/libsql')] });
    return new Worker(PROGRAM, { eval: true, workerData: { driver, file: this.file }, execArgv: [] });
  }
}
