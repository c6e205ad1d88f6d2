import { ConfigurationError, type CloudKittyRow, type SqlValue } from '@margay/sdk';
import type { DatabaseTarget } from '../config/connections/connection-url';
import { dialectOf } from '../database/dialects';
import { StateDatabase } from '../database/state-database';

/** CloudKitty's database, through connections on which the server refuses every write. */
export class CloudKittySource {
  private constructor(
    readonly database: StateDatabase,
    /** Says which database this is, without credentials. */
    readonly place: string,
  ) {}

  static async open(target: DatabaseTarget): Promise<CloudKittySource> {
    const dialect = dialectOf(target);
    const place = dialect.place(target);
    const absent = new ConfigurationError(
      `${place} is not a CloudKitty database: name that with [import_cloudkitty] connection or --from`,
    );
    if (dialect.wouldCreate(target)) throw absent;
    const database = await StateDatabase.open({ ...target, readOnly: true });
    try {
      if (!(await database.hasTable('modules_state'))) throw absent;
    } catch (error) {
      await database.close();
      throw error;
    }
    return new CloudKittySource(database, place);
  }

  /** See `CloudKittyImport.rows`. */
  async rows(table: string, where = '1 = 1', parameters: readonly SqlValue[] = []): Promise<CloudKittyRow[]> {
    const { database } = this;
    const columns = (await database.columnsOf(table)).map((column) => ({
      name: column.name,
      ...database.syntax.exactly(column),
    }));
    if (columns.length === 0) return [];
    const list = columns.map(({ name, sql }) => `${sql} AS \`${name}\``);
    const order = columns.some(({ name }) => name === 'id') ? 'ORDER BY id' : '';
    const sql = `SELECT ${list.join(', ')} FROM \`${table}\` WHERE ${where} ${order}`;
    return (await database.query<Record<string, SqlValue>>(sql, parameters)).map((row) =>
      Object.fromEntries(
        columns.map(({ name, singlePrecision }) => [name, textOf(row[name], singlePrecision)]),
      ),
    );
  }
}

/** Where CloudKitty itself kept a float, the shortest decimal that gives this float stands for it. */
function textOf(value: SqlValue | undefined, singlePrecision: boolean): string | null {
  if (value === null || value === undefined) return null;
  if (Buffer.isBuffer(value)) return value.toString('base64');
  for (let digits = 1; singlePrecision && digits <= 9; digits++) {
    const text = Number(value).toPrecision(digits);
    if (Math.fround(Number(text)) === Math.fround(Number(value))) return text;
  }
  return String(value);
}
