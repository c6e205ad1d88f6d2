import { basicAuthorization } from '@margay/http-client';
import { ConfigurationError, formatTime, isMargayError, messageOf, type Instant } from '@margay/sdk';
import { Connection } from './connection';
import { Parameters, quoteName, readResults, type Cell, type ResultSeries, type Statement } from './influxql';
import { FORMAT_MEASUREMENT } from './layout';
import { NO_VERSION_3, version1Url, type Options } from './options';
import { ReadWriteLock } from './read-write-lock';

/** As in CloudKitty. */
const QUERY_SECONDS = 3600;

async function rowsOf(results: AsyncIterable<ResultSeries>): Promise<(readonly Cell[])[]> {
  const rows = [];
  for await (const { values = [] } of results) rows.push(...values);
  return rows;
}

/** One database or bucket. Both versions answer InfluxQL at `/query`; all else that differs is here. */
export abstract class Server {
  /** Writes share it, and a delete holds it alone: beside one, old releases can lose a write's series. */
  private readonly lock = new ReadWriteLock();

  protected constructor(
    protected readonly connection: Connection,
    protected readonly options: Options,
    private readonly database: Readonly<Record<string, string>>,
  ) {}

  /** Writes line protocol with times in seconds. It rejects unless the server took every line. */
  abstract write(lines: string): Promise<void>;

  /** Makes sure that the database or bucket exists. */
  abstract prepare(): Promise<void>;

  /** Rejects if the server would drop a point of this time without saying so. */
  checkRetention?(oldest: Instant): Promise<void>;

  query(statement: Statement, signal?: AbortSignal): AsyncGenerator<ResultSeries> {
    return readResults(this.send(statement, signal));
  }

  private send(
    statement: Statement,
    signal?: AbortSignal,
    usualSeconds = QUERY_SECONDS,
  ): AsyncGenerator<string> {
    const parameters = new Parameters();
    const q = statement(parameters);
    const { timeout, query_timeout } = this.options;
    return this.connection.lines({
      method: 'POST',
      path: '/query',
      // Only a chunked reply is exempt from the server's max-row-limit.
      query: { ...this.database, epoch: 's', chunked: 'true' },
      body: new URLSearchParams({ q, params: JSON.stringify(parameters.values) }).toString(),
      contentType: 'application/x-www-form-urlencoded',
      timeout:
        query_timeout === undefined ? timeout && Math.max(timeout, usualSeconds) : query_timeout / 1000,
      signal,
    });
  }

  /** Runs a statement whose answer is short, and gives its rows. */
  rows(statement: Statement): Promise<(readonly Cell[])[]> {
    return rowsOf(this.query(statement));
  }

  /** Like `rows`, for a statement that reads no charges. A silent server then holds it no longer than a write. */
  lookUp(statement: Statement, signal?: AbortSignal): Promise<(readonly Cell[])[]> {
    return rowsOf(readResults(this.send(statement, signal, 0)));
  }

  async delete(statement: Statement): Promise<void> {
    // Version 2 answers a DELETE only if it fails.
    const results = readResults(this.send(statement), this.options.version === 2);
    await this.lock.exclusive(async () => {
      while (!(await results.next()).done);
    });
  }

  /** Version 3 takes the writes and queries of both, and is the only one to answer a ping with a body. */
  protected async refuseVersion3(): Promise<void> {
    const ping = { method: 'GET', path: '/ping', query: {}, timeout: this.options.timeout } as const;
    const reply = await this.connection.text(ping).catch(() => '');
    if (/"version"\s*:\s*"v?3\./.test(reply))
      throw new ConfigurationError(`[storage_influxdb] ${NO_VERSION_3}`);
  }

  protected async post(path: string, query: Record<string, string>, body: string): Promise<void> {
    const { timeout } = this.options;
    await this.lock.shared(() =>
      this.connection.text({ method: 'POST', path, query: { ...query, precision: 's' }, body, timeout }),
    );
  }
}

class Version1 extends Server {
  constructor(options: Options) {
    const { username, password, database, retention_policy } = options;
    const authorization = username === undefined ? undefined : basicAuthorization(username, password);
    super(new Connection(version1Url(options), authorization, options), options, {
      db: database,
      rp: retention_policy,
    });
  }

  write(lines: string): Promise<void> {
    return this.post('/write', { db: this.options.database, rp: this.options.retention_policy }, lines);
  }

  async prepare(): Promise<void> {
    await this.refuseVersion3();
    const { database, retention_policy } = this.options;
    const names = async (statement: string) => (await this.lookUp(() => statement)).map(([name]) => name);
    if (!(await names('SHOW DATABASES')).includes(database))
      await names(`CREATE DATABASE ${quoteName(database)}`);
    if ((await names(`SHOW RETENTION POLICIES ON ${quoteName(database)}`)).includes(retention_policy)) return;
    throw new ConfigurationError(
      `[storage_influxdb] the database '${database}' has no retention policy '${retention_policy}': create it or name another`,
    );
  }
}

interface Bucket {
  readonly id: string;
  readonly name: string;
  readonly retentionRules?: readonly { everySeconds: number }[];
}

class Version2 extends Server {
  private readonly db: string;
  private mappingConfirmed = false;

  constructor(
    options: Options,
    private readonly now: () => Instant,
  ) {
    // An upgrade from version 1 names its buckets `database/policy`.
    const db = options.bucket.replace(/\/.*/, '');
    super(new Connection(options.url!, `Token ${options.token}`, options), options, { db });
    this.db = db;
  }

  write(lines: string): Promise<void> {
    return this.post('/api/v2/write', { org: this.options.org, bucket: this.options.bucket }, lines);
  }

  /** InfluxQL reaches a bucket through a mapping, which could lead to another: a mark must come back. */
  async prepare(): Promise<void> {
    await this.refuseVersion3();
    const { id, name } = await this.bucket();
    await this.write(`${FORMAT_MEASUREMENT},bucket=${id} reached=true ${this.now()}\n`);
    let reason = 'it leads to another bucket';
    try {
      const marks = await this.lookUp(
        (values) => `SELECT LAST("reached") FROM ${FORMAT_MEASUREMENT} WHERE "bucket" = ${values.bind(id)}`,
      );
      this.mappingConfirmed = marks.length > 0;
    } catch (error) {
      if (isMargayError(error)) throw error;
      reason = messageOf(error);
    }
    if (this.mappingConfirmed) return;
    throw new ConfigurationError(
      `[storage_influxdb] the database '${this.db}' must be mapped to the bucket '${name}' (${reason}): ` +
        `run influx v1 dbrp create --db ${this.db} --rp margay --bucket-id ${id} --default`,
    );
  }

  override async delete(statement: Statement): Promise<void> {
    if (!this.mappingConfirmed) await this.prepare();
    await super.delete(statement);
  }

  override async checkRetention(oldest: Instant): Promise<void> {
    const { name, retentionRules } = await this.bucket();
    const seconds = retentionRules?.[0]?.everySeconds ?? 0;
    if (seconds === 0 || oldest > this.now() - seconds) return;
    throw new Error(
      `a point of ${formatTime(oldest)} is beyond the retention policy of the bucket '${name}' (${seconds} s)`,
    );
  }

  private async bucket(): Promise<Bucket> {
    const { org, bucket, timeout } = this.options;
    const reply = await this.connection.text({
      method: 'GET',
      path: '/api/v2/buckets',
      query: { org, name: bucket },
      timeout,
    });
    const found = (JSON.parse(reply) as { buckets?: Bucket[] }).buckets?.find(({ name }) => name === bucket);
    if (found) return found;
    throw new ConfigurationError(
      `[storage_influxdb] the token sees no bucket '${bucket}' in '${org}': create it, or grant access`,
    );
  }
}

export function serverFor(options: Options, now: () => Instant): Server {
  return options.version === 2 ? new Version2(options, now) : new Version1(options);
}
