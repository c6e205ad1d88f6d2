import { basicAuth, type Credentials, fetchOk } from './http';
import { LOOPBACK } from './loopback';
import { answers } from './ports';
import { Sandbox, type ServerControl } from './sandbox';

export interface InfluxDbOptions {
  /** Creates this administrator and demands credentials. */
  readonly auth?: Credentials;
  /** Settings in their environment form, such as `{ INFLUXDB_DATA_MAX_VALUES_PER_TAG: '10' }`. */
  readonly env?: Readonly<Record<string, string>>;
}

export interface InfluxSeries {
  readonly name: string;
  readonly tags?: Record<string, string>;
  readonly columns: string[];
  readonly values?: unknown[][];
}

export interface InfluxDb extends ServerControl {
  readonly url: string;
  readonly host: string;
  readonly port: number;
  /** Creates an empty database and returns its name. */
  createDatabase(name?: string): Promise<string>;
  /** Runs InfluxQL; rejects if a statement fails. */
  query(statements: string, database?: string): Promise<InfluxSeries[]>;
  /** Writes line protocol, with timestamps in nanoseconds unless `precision` says otherwise. */
  write(database: string, lines: string, precision?: 'ns' | 'ms' | 's'): Promise<void>;
}

export function startInfluxDb(options: InfluxDbOptions = {}): Promise<InfluxDb> {
  return Sandbox.open('influxdb', async (sandbox) => {
    const { auth } = options;
    const port = await sandbox.port();
    const url = `http://${LOOPBACK}:${port}`;
    const control = await sandbox.daemon({
      name: 'influxdb',
      command: '/usr/bin/influxd',
      args: ['run', '-config', await writeConfig(sandbox, port, auth !== undefined)],
      env: { ...options.env },
      ready: () => answers(`${url}/ping`),
    });

    const headers = auth ? basicAuth(auth) : {};
    const query: InfluxDb['query'] = async (q, db = '') => {
      const response = await fetchOk(`${url}/query`, {
        method: 'POST',
        headers,
        body: new URLSearchParams({ q, db }),
      });
      const { results } = (await response.json()) as {
        results: { error?: string; series?: InfluxSeries[] }[];
      };
      return results.flatMap(({ error, series = [] }) => {
        if (error !== undefined) throw new Error(`InfluxDB refused ${q}: ${error}`);
        return series;
      });
    };
    const write: InfluxDb['write'] = async (db, body, precision = 'ns') => {
      const parameters = new URLSearchParams({ db, precision });
      await fetchOk(`${url}/write?${parameters.toString()}`, { method: 'POST', headers, body });
    };
    let databases = 0;
    const createDatabase = async (name = `test_${++databases}`): Promise<string> => {
      await query(`CREATE DATABASE "${name}"`);
      return name;
    };

    if (auth) {
      const password = auth.password.replace(/['\\]/g, '\\$&');
      await query(`CREATE USER "${auth.username}" WITH PASSWORD '${password}' WITH ALL PRIVILEGES`);
    }
    return { ...control, url, host: LOOPBACK, port, createDatabase, query, write };
  });
}

async function writeConfig(sandbox: Sandbox, port: number, authenticate: boolean): Promise<string> {
  // Debian's build reads the first spelling of the switch for usage reports, upstream's the second.
  return sandbox.write(
    'influxdb.conf',
    `reporting-enabled = false
reporting-disabled = true
bind-address = "${LOOPBACK}:${await sandbox.port()}"
[meta]
dir = "${sandbox.path('meta')}"
[data]
dir = "${sandbox.path('data')}"
wal-dir = "${sandbox.path('wal')}"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = "${LOOPBACK}:${port}"
auth-enabled = ${authenticate}
`,
  );
}
