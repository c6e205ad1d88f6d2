import pLimit from 'p-limit';
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  backOff,
  isMargayError,
  messageOf,
  UnavailableError,
  type Database,
  type SqlValue,
  type TableDefinition,
} from '@margay/sdk';
import type { EntityManager, EntitySchema, MikroORM } from '@mikro-orm/core';
import type { Knex, SqlEntityManager } from '@mikro-orm/libsql';
import type { DatabaseTarget } from '../config/connections/connection-url';
import type { Column, Engine, Patience, RunResult, Syntax, Traits } from './dialect';
import { dialectOf, failureKindOf } from './dialects';

interface Pool {
  acquireConnection(): Promise<unknown>;
  releaseConnection(connection: unknown): Promise<void>;
}

interface OpenTransaction {
  readonly em: EntityManager;
  readonly connection: unknown;
  ended: boolean;
}

const DEADLOCK_ATTEMPTS = 16;
const USUAL_PATIENCE: Patience = { leaseSeconds: 30, statementSeconds: 3600 };

/** The database that holds Margay's state: entities for the host, and plain SQL for bulk work and plugins. */
export class StateDatabase implements Database {
  private readonly transactions = new AsyncLocalStorage<OpenTransaction>();
  private readonly writers: pLimit.Limit;

  /** Use `open`. */
  constructor(
    readonly dialect: Database['dialect'],
    readonly traits: Traits,
    readonly syntax: Syntax,
    private readonly engine: Engine,
  ) {
    this.writers = pLimit(traits.singleWriter ? 1 : Infinity);
  }

  /** Connects, without looking at the schema. */
  static async open(target: DatabaseTarget, patience = USUAL_PATIENCE): Promise<StateDatabase> {
    const dialect = dialectOf(target);
    try {
      const engine = await dialect.open(target, patience);
      return new StateDatabase(target.dialect, dialect.traits, dialect.syntax, engine);
    } catch (cause) {
      const message = `cannot open the database ${dialect.place(target)}: ${messageOf(cause)}`;
      throw new UnavailableError(message, { cause });
    }
  }

  /** The owner of a table calls this once, before it uses the entity with `em`. */
  register(...entities: EntitySchema[]): void {
    this.orm.discoverEntity(entities);
  }

  get orm(): MikroORM {
    return this.engine.orm;
  }

  /** For entities, with an empty identity map. It joins the current transaction; write only inside one. */
  get em(): EntityManager {
    return (this.current?.em ?? this.orm.em).fork({ keepTransactionContext: true });
  }

  query<Row = Record<string, unknown>>(sql: string, parameters: readonly SqlValue[] = []): Promise<Row[]> {
    return this.connected((connection) => this.engine.select(connection, sql, parameters) as Promise<Row[]>);
  }

  /** Quicker than `query` for a row for each scope or account. `columns` are all that it selects: texts and integers. */
  async queryMany<Row>(
    columns: readonly (keyof Row & string)[],
    sql: string,
    parameters: readonly SqlValue[] = [],
  ): Promise<Row[]> {
    if (!this.syntax.packRows) return this.query(sql, parameters);
    const [row] = await this.query<{ packed: string }>(this.syntax.packRows(columns, sql), parameters);
    return JSON.parse(row!.packed) as Row[];
  }

  async queryLong<Row = Record<string, unknown>>(
    sql: string,
    parameters: readonly SqlValue[] = [],
  ): Promise<Row[]> {
    const { threads } = this.engine;
    if (!threads || this.current) return this.query(sql, parameters);
    try {
      return (await threads.select(sql, parameters)) as Row[];
    } catch (error) {
      throw asOutage(error);
    }
  }

  /** Makes ready what `queryLong` needs. */
  async warmUp(): Promise<void> {
    await this.engine.threads?.warmUp();
  }

  async execute(sql: string, parameters: readonly SqlValue[] = []): Promise<number> {
    return (await this.run(sql, parameters)).matched;
  }

  /** Runs an INSERT of one row, and gives its generated id. */
  async insert(sql: string, parameters: readonly SqlValue[]): Promise<number> {
    return (await this.run(sql, parameters)).insertId;
  }

  async transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.current ? work() : this.repeating(() => this.writers(() => this.attempt(work)));
  }

  async createTable(name: string, definition: TableDefinition): Promise<void> {
    for (const sql of this.engine.createTableStatements(name, definition)) await this.execute(sql);
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.columnsOf(name)).length > 0;
  }

  columnsOf(table: string): Promise<Column[]> {
    return this.query<Column>(this.syntax.columns, [table]);
  }

  /** The database's clock, in milliseconds: the one clock on which all processes agree. */
  async clock(): Promise<number> {
    const [row] = await this.query<{ now: number }>(`SELECT ${this.syntax.clock} AS now`);
    return Number(row?.now);
  }

  /** See `Engine.endFrozen`. */
  async endFrozenTransactions(): Promise<void> {
    await this.engine.endFrozen?.();
  }

  /** Rejects unless tables can be read. A Galera node without a quorum still tells the time. */
  async ping(): Promise<void> {
    await this.query('SELECT 1 FROM margay_migration LIMIT 1');
  }

  async close(): Promise<void> {
    await this.engine.threads?.close();
    await this.orm.close(true);
    // Each storage that is left enabled slows every promise of the process.
    this.transactions.disable();
  }

  /** A timer set inside a transaction inherits its context, and must not use it once it has ended. */
  private get current(): OpenTransaction | undefined {
    const transaction = this.transactions.getStore();
    return transaction?.ended ? undefined : transaction;
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T> {
    const em = this.orm.em.fork();
    await em.begin();
    const pool = em.getTransactionContext<Knex.Transaction>()?.client as Pool;
    const transaction = { em, connection: await pool.acquireConnection(), ended: false };
    try {
      const leave = await this.engine.enterTransaction(transaction.connection);
      const result = await this.transactions.run(transaction, work);
      await leave?.();
      // Committed here, because the ORM's commit resolves even when the database refuses it.
      await this.engine.run(transaction.connection, 'COMMIT', []);
      return result;
    } finally {
      transaction.ended = true;
      await em.rollback().catch(() => undefined);
    }
  }

  private run(sql: string, parameters: readonly SqlValue[]): Promise<RunResult> {
    const statement = (): Promise<RunResult> =>
      this.connected((connection) => this.engine.run(connection, sql, parameters));
    if (this.current) return statement();
    return this.traits.singleWriter ? this.transaction(statement) : this.repeating(statement);
  }

  /** Galera reports a conflict between its nodes as a deadlock, even for a single statement. */
  private async repeating<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work();
      } catch (cause) {
        if (failureKindOf(cause) !== 'deadlock') throw asOutage(cause);
        if (attempt === DEADLOCK_ATTEMPTS)
          throw new UnavailableError('the database is too busy: other writers kept getting in the way', {
            cause,
          });
        await sleep(Math.random() * backOff(attempt, 20, 1000));
      }
    }
  }

  private async connected<T>(use: (connection: unknown) => Promise<T>): Promise<T> {
    const pool = (this.orm.em as SqlEntityManager).getKnex().client as Pool;
    let borrowed: unknown;
    try {
      return await use(this.current?.connection ?? (borrowed = await pool.acquireConnection()));
    } catch (error) {
      throw asOutage(error);
    } finally {
      if (borrowed) await pool.releaseConnection(borrowed);
    }
  }
}

/** An `UnavailableError` if `cause` tells of a lost database, otherwise `cause` itself. */
export function asOutage(cause: unknown): unknown {
  const { fatal, name } = (cause ?? {}) as { fatal?: boolean; name?: string };
  // Neither mysql2 nor knex gives a code to a statement on a connection that it knows to be lost.
  const closed = /connection is in closed state|Transaction query already complete/.test(messageOf(cause));
  const kind = failureKindOf(cause);
  const lost =
    closed || fatal === true || name === 'KnexTimeoutError' || kind === 'outage' || kind === 'locked';
  if (!lost || isMargayError(cause)) return cause;
  return new UnavailableError(`the database cannot be used: ${messageOf(cause)}`, { cause });
}
