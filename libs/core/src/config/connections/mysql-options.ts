import { userInfo } from 'node:os';
import { DriverOptions, type Remarks } from './driver-options';
import { readOptionFile } from './option-file';
import { resolvePath } from '../section-reader';
import type { Tls } from './tls';

export interface MysqlOptions {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  readonly socket?: string;
  readonly bindAddress?: string;
  /** `preferred`: without any check, and only if the server offers it. */
  readonly tls: Tls | 'preferred' | 'off';
  readonly connectSeconds: number;
  /** The longest that one statement may take, if the URL limits that. */
  readonly statementSeconds?: number;
  readonly initCommand?: string;
}

type Entry = readonly [name: string, value: string];

/** Margay chooses these itself. */
const HARMLESS =
  /^(charset|collation|use_unicode|binary_prefix|sql_mode|autocommit|local_infile|compress|max_allowed_packet|program_name|default_character_set)$/;
/** The names in an option file that differ from the URL's. */
const FILE_NAMES = new Map([
  ['socket', 'unix_socket'],
  ['ssl_password', 'ssl_key_password'],
  ['ssl_verify_server_cert', 'ssl_verify_identity'],
]);
const SSL_MODES = {
  DISABLED: 'off',
  PREFERRED: 'preferred',
  REQUIRED: 'none',
  VERIFY_CA: 'chain',
  VERIFY_IDENTITY: 'identity',
} as const;
const CLIENT_SSL = 2048;

/** Reads what SQLAlchemy hands to PyMySQL or mysqlclient, and the option file that this names. */
export function mysqlOptions(subject: string, entries: readonly Entry[]): MysqlOptions & Remarks {
  const options = new DriverOptions(subject, [...fromOptionFile(subject, entries), ...entries]);
  options.text('read_default_file', 'read_default_group');
  const database = options.text('db', 'database');
  if (database === undefined) throw options.fault('it names no database');
  const socket = options.text('unix_socket');
  const tls = tlsOf(options);
  const limits = ['read_timeout', 'write_timeout'].flatMap((name) => options.number(name) || []);
  return {
    host: options.text('host') ?? 'localhost',
    port: options.number('port') ?? 3306,
    user: options.text('user') ?? userInfo().username,
    password: options.text('passwd', 'password') ?? '',
    database,
    socket,
    bindAddress: options.text('bind_address'),
    tls: tls === 'preferred' && socket ? 'off' : tls,
    connectSeconds: options.number('connect_timeout') || 10,
    statementSeconds: limits.length > 0 ? Math.max(...limits) : undefined,
    initCommand: options.text('init_command'),
    ...options.remarks(HARMLESS),
  };
}

function fromOptionFile(subject: string, entries: readonly Entry[]): Entry[] {
  const options = new DriverOptions(subject, entries);
  const group = options.text('read_default_group');
  const file = options.text('read_default_file') ?? (group && '/etc/my.cnf');
  if (!file) return [];
  const read = readOptionFile(resolvePath('.', file), group ?? 'client');
  return [...read].map(([name, value]) => [FILE_NAMES.get(name) ?? name, value]);
}

function tlsOf(options: DriverOptions): MysqlOptions['tls'] {
  const files = {
    authorities: ['ssl_ca', 'ssl_capath'].flatMap((name) => options.text(name) ?? []),
    certFile: options.text('ssl_cert'),
    keyFile: options.text('ssl_key'),
    passphrase: options.text('ssl_key_password'),
    ciphers: options.text('ssl_cipher'),
  };
  const hasAuthority = files.authorities.length > 0;
  const [on, mode] = [options.flag('ssl'), options.choice('ssl_mode', SSL_MODES)];
  const chain = options.flag('ssl_verify_cert');
  const names = [options.flag('ssl_verify_identity'), options.flag('ssl_check_hostname')];
  const identity = names.includes(true) ? true : names.includes(false) ? false : undefined;
  const byFlag = ((options.number('client_flag') ?? 0) & CLIENT_SSL) !== 0;
  const byMode = mode === 'off' || mode === 'preferred' ? undefined : mode;
  const { certFile, keyFile, ciphers } = files;
  const wanted = [on, byMode, byFlag, hasAuthority, certFile, keyFile, ciphers, chain, identity].some(
    Boolean,
  );

  if (options.flag('ssl_disabled', 'skip_ssl') || mode === 'off') {
    if (wanted) throw options.fault('one option asks for TLS and another turns it off: take one out');
    return 'off';
  }
  if (!wanted) return on === false ? 'off' : 'preferred';
  // PyMySQL checks no name for ssl_verify_cert alone, and deployers' certificates rely on that.
  const chainOnly = identity === false || (chain && !hasAuthority);
  const implied = chain === false ? 'none' : chainOnly ? 'chain' : 'identity';
  const asked = byMode === 'none' && (hasAuthority || chain) ? 'chain' : byMode;
  return { ...files, verify: identity ? 'identity' : (asked ?? implied) };
}
