import { userInfo } from 'node:os';
import { join } from 'node:path';

import { CACHE_DIR, copyTemplate } from './installation';
import { LOOPBACK } from './loopback';
import { Sandbox, type ServerControl } from './sandbox';

const USERNAME = 'margay';
const PASSWORD = 'secret';

/** Small files make the template quick to copy. */
const COMMON_FLAGS = ['--no-defaults', `--user=${userInfo().username}`];

/** What differs between MariaDB and MySQL. */
interface Product {
  readonly name: string;
  readonly program: string;
  readonly flags: readonly string[];
  /** The program that makes a new data directory, and its flags. */
  readonly install: readonly [program: string, ...flags: string[]];
}

const MARIADB: Product = {
  name: 'mariadb',
  program: '/usr/sbin/mariadbd',
  flags: ['--innodb-log-file-size=16M'],
  install: ['/usr/bin/mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db'],
};

const MYSQLD = join(CACHE_DIR, 'mysql', 'bin', 'mysqld');
const MYSQL: Product = {
  name: 'mysql',
  program: MYSQLD,
  flags: ['--innodb-redo-log-capacity=16M', '--mysqlx=OFF', '--skip-log-bin', '--innodb-flush-method=nosync'],
  install: [MYSQLD, '--initialize-insecure'],
};

export interface MariaDbOptions {
  /** More command-line flags, such as `--max-connections=10`. */
  readonly flags?: readonly string[];
  /** What it must also have logged before it counts as started. */
  readonly awaits?: string;
  /** Galera's copy of a node's files fails as root. */
  readonly unprivileged?: boolean;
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

export const startMariaDb = (options: MariaDbOptions = {}) => start(MARIADB, options);

/** Oracle's MySQL. */
export const startMySql = (options: MariaDbOptions = {}) => start(MYSQL, options);

function start(product: Product, options: MariaDbOptions): Promise<MariaDb> {
  return Sandbox.open(product.name, async (sandbox) => {
    await copySystemTables(product, sandbox);
    const port = await sandbox.port();
    const socket = `--socket=${sandbox.path('db.sock')}`;
    const control = await sandbox.daemon({
      name: product.name,
      command: product.program,
      account: options.unprivileged ? await sandbox.dropRoot() : undefined,
      args: [
        ...COMMON_FLAGS,
        ...product.flags,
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
      ready: (log) => ['ready for connections', options.awaits ?? ''].every((text) => log().includes(text)),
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
    const account = `${USERNAME}@'${LOOPBACK}'`;
    await sql(
      `CREATE USER IF NOT EXISTS ${account} IDENTIFIED BY '${PASSWORD}'; GRANT ALL ON *.* TO ${account}`,
    );

    let databases = 0;
    const createDatabase = async (name = `test_${++databases}`): Promise<string> => {
      await sql(`CREATE DATABASE \`${name}\``);
      return `mysql+pymysql://${USERNAME}:${PASSWORD}@${LOOPBACK}:${port}/${name}`;
    };
    return { ...control, host: LOOPBACK, port, sql, createDatabase };
  });
}

function copySystemTables({ name, program, flags, install }: Product, sandbox: Sandbox): Promise<void> {
  const [installer, ...installFlags] = install;
  const build = (dir: string): Promise<string> =>
    sandbox.run(installer, [...COMMON_FLAGS, ...flags, `--datadir=${dir}`, ...installFlags]);
  return copyTemplate({ name, program, revision: 1, build }, sandbox.path('data'));
}
