import { userInfo } from 'node:os';

import { copyTemplate } from './installation';
import { LOOPBACK } from './loopback';
import { Sandbox, type ServerControl } from './sandbox';

const MARIADBD = '/usr/sbin/mariadbd';
const USERNAME = 'margay';
const PASSWORD = 'secret';

/** Small files make the template quick to copy. */
const COMMON_FLAGS = ['--no-defaults', `--user=${userInfo().username}`, '--innodb-log-file-size=16M'];

export interface MariaDbOptions {
  /** More command-line flags, such as `--max-connections=10`. */
  readonly flags?: readonly string[];
}

export interface MariaDb extends ServerControl {
  readonly host: string;
  readonly port: number;
  /**
   * Creates an empty database and returns its SQLAlchemy URL. It has Debian's default collation,
   * which ignores case and trailing spaces.
   */
  createDatabase(name?: string): Promise<string>;
  /** Runs statements as root, in the database of that name or URL, and returns the rows as text. */
  sql(statements: string, database?: string): Promise<string[][]>;
}

export function startMariaDb(options: MariaDbOptions = {}): Promise<MariaDb> {
  return Sandbox.open('mariadb', async (sandbox) => {
    await copySystemTables(sandbox);
    const port = await sandbox.port();
    const socket = `--socket=${sandbox.path('db.sock')}`;
    const control = await sandbox.daemon({
      name: 'mariadb',
      command: MARIADBD,
      args: [
        ...COMMON_FLAGS,
        `--datadir=${sandbox.path('data')}`,
        socket,
        `--bind-address=${LOOPBACK}`,
        `--port=${port}`,
        '--skip-name-resolve',
        '--character-set-server=utf8mb4',
        '--collation-server=utf8mb4_general_ci',
        // A commit survives a killed server, though not a power cut, and waits for no disk.
        '--innodb-flush-log-at-trx-commit=2',
        ...(options.flags ?? []),
      ],
      ready: (log) => log().includes('ready for connections'),
    });

    const sql: MariaDb['sql'] = async (statements, database) => {
      const output = await sandbox.run('/usr/bin/mariadb', [
        ...['--no-defaults', '--user=root', socket, '--default-character-set=utf8mb4'],
        ...['--batch', '--skip-column-names', `--execute=${statements}`],
        ...(database === undefined ? [] : [database.replace(/^.*\//, '')]),
      ]);
      const lines = output.split('\n').slice(0, -1);
      return lines.map((line) => line.split('\t'));
    };
    await sql(`GRANT ALL ON *.* TO ${USERNAME}@'${LOOPBACK}' IDENTIFIED BY '${PASSWORD}'`);

    let databases = 0;
    const createDatabase = async (name = `test_${++databases}`): Promise<string> => {
      await sql(`CREATE DATABASE \`${name}\``);
      return `mysql+pymysql://${USERNAME}:${PASSWORD}@${LOOPBACK}:${port}/${name}`;
    };
    return { ...control, host: LOOPBACK, port, sql, createDatabase };
  });
}

function copySystemTables(sandbox: Sandbox): Promise<void> {
  const build = (dir: string): Promise<string> =>
    sandbox.run('/usr/bin/mariadb-install-db', [
      ...COMMON_FLAGS,
      `--datadir=${dir}`,
      '--auth-root-authentication-method=normal',
      '--skip-test-db',
    ]);
  return copyTemplate({ name: 'mariadb', program: MARIADBD, revision: 1, build }, sandbox.path('data'));
}
