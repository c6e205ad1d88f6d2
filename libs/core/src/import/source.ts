import { existsSync } from 'node:fs';
import { ConfigurationError, type CloudKittyRow, type SqlValue } from '@margay/sdk';
import type { DatabaseTarget } from '../database/connection-url';
import { StateDatabase } from '../database/state-database';

export const SCOPES_TABLE = 'cloudkitty_storage_states';

const COLUMNS = {
  sqlite: 'SELECT name, type FROM pragma_table_info(?)',
  mysql: `SELECT column_name AS name, data_type AS type FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = ?`,
};

/** CloudKitty's database, through connections on which the server refuses every write. */
export class CloudKittySource {
  private constructor(
    readonly database: StateDatabase,
    /** Says which database this is, without credentials. */
    readonly place: string,
  ) {}

  static async open(target: DatabaseTarget): Promise<CloudKittySource> {
    const place =
      target.dialect === 'sqlite' ? target.file : `${target.database} at ${target.host}:${target.port}`;
    const absent = new ConfigurationError(
      `${place} is not a CloudKitty database: name that with [import_cloudkitty] connection or --from`,
    );
    if (target.dialect === 'sqlite' && !existsSync(target.file)) throw absent;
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
    const columns = await database.query<{ name: string; type: string }>(COLUMNS[database.dialect], [table]);
    if (columns.length === 0) return [];
    const mysql = database.dialect === 'mysql';
    const list = columns.map(({ name, type }) => {
      if (mysql && type === 'float') return `\`${name}\` + 0e0 AS \`${name}\``;
      return mysql && /^(decimal|datetime)$/.test(type)
        ? `CAST(\`${name}\` AS CHAR) AS \`${name}\``
        : `\`${name}\``;
    });
    const order = columns.some(({ name }) => name === 'id') ? 'ORDER BY id' : '';
    const sql = `SELECT ${list.join(', ')} FROM \`${table}\` WHERE ${where} ${order}`;
    return (await database.query<Record<string, SqlValue>>(sql, parameters)).map((row) =>
      Object.fromEntries(
        columns.map(({ name, type }) => [name, textOf(row[name], mysql && type === 'float')]),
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
