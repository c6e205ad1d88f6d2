/** What can be bound to a `?`. */
export type SqlValue = string | number | bigint | Buffer | null;

export type ColumnType =
  /** A generated 64-bit primary key. */
  | 'id'
  /** 64 bits. Beyond 2^53, read it with `CAST(... AS CHAR)`. Times are kept as an `Instant`. */
  | 'integer'
  /** Text of up to 255 characters that can be indexed. */
  | 'key'
  /** ASCII text of up to 64 characters, such as a UUID or a hash, that can be indexed. */
  | 'code'
  | 'text'
  | 'bytes';

export interface TableDefinition {
  /** A trailing `?` allows null. Text is compared exactly: case and trailing spaces count. */
  readonly columns: Readonly<Record<string, ColumnType | `${ColumnType}?`>>;
  readonly primaryKey?: readonly string[];
  readonly unique?: readonly (readonly string[])[];
  readonly indexes?: readonly (readonly string[])[];
}

/** Margay's state database. Table names must begin with `margay_` and the plugin's name. */
export interface Database {
  readonly dialect: 'sqlite' | 'mysql';

  /** The rows of a SELECT. Values go in `parameters`, never in `sql`; backticks quote names. */
  query<Row = Record<string, unknown>>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]>;

  /** As `query`, for a SELECT that may take seconds: outside a transaction, the process goes on meanwhile. */
  queryLong?<Row = Record<string, unknown>>(sql: string, parameters?: readonly SqlValue[]): Promise<Row[]>;

  /** Runs any other statement, and gives the number of rows that it matched. */
  execute(sql: string, parameters?: readonly SqlValue[]): Promise<number>;

  /**
   * Commits if `work` resolves and rolls back if it rejects. Every call on this database made from
   * within `work` joins the transaction, nested transactions included. After a deadlock `work` runs
   * again, so it must change nothing else. On SQLite it blocks all other writers: keep it short.
   */
  transaction<T>(work: () => Promise<T>): Promise<T>;

  /** For migrations. Does nothing if the table exists, so that an interrupted migration can be repeated. */
  createTable(name: string, definition: TableDefinition): Promise<void>;
}

/** One step of a plugin's schema. Once released it never changes: add another. */
export interface Migration {
  /** Unique within the plugin. The names that have run are the format version of its tables. */
  readonly name: string;
  /**
   * Work on much data, done before any pending `up` and outside their transaction. It commits in steps
   * of its own, and must cope with being interrupted and repeated, and with tables that do not exist yet.
   */
  prepare?(database: Database, report: (progress: MigrationProgress) => void): Promise<void>;
  up(database: Database): Promise<void>;
}

export interface MigrationProgress {
  /** Such as `packing points`. */
  readonly action: string;
  readonly done: number;
  readonly total: number;
}
