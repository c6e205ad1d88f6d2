import { text } from 'node:stream/consumers';
import type { PluginContext, StorageDriver } from '@margay/sdk';
import influxdb from '@margay/storage-influxdb';
import { createPlugin } from '@margay/testkit';
import { serveOnLoopback } from '../servers/loopback';
import { startInfluxDb, type InfluxDb, type InfluxDb2 } from '../servers';

export function influxDriver(options: Record<string, unknown>, context?: Partial<PluginContext>) {
  return createPlugin(influxdb, options, context) as Required<StorageDriver>;
}

/** A prepared driver on a new database. */
export async function openInfluxDriver(server: InfluxDb) {
  const database = await server.createDatabase();
  const driver = influxDriver({ host: server.host, port: server.port, database });
  await driver.prepare();
  return { driver, database };
}

interface Bucket {
  /** The database of the server behind that holds its points. */
  readonly database: string;
  readonly retentionSeconds?: number;
}

/** A stand-in: the three routes of InfluxDB 2 that the driver uses, before a real version 1 server. */
export async function startInfluxDb2Front(token: string, org: string): Promise<InfluxDb2> {
  // The index on disk is the only one that version 2 has.
  const backend = await startInfluxDb({ env: { INFLUXDB_DATA_INDEX_VERSION: 'tsi1' } });
  const buckets = new Map<string, Bucket>();
  /** From a database name to the bucket of its default mapping. */
  const mappings = new Map<string, string>();
  const failure = (status: number, code: string, message: string) =>
    Response.json({ code, message }, { status });

  async function answer(method: string | undefined, url: URL, body: string): Promise<Response> {
    const { org: givenOrg, bucket, name, db, ...rest } = Object.fromEntries(url.searchParams);
    const forward = (path: string, { database }: Bucket, type: string) =>
      fetch(`${backend.url}${path}?${new URLSearchParams({ ...rest, db: database })}`, {
        method: 'POST',
        headers: { 'content-type': type },
        body,
      });
    const route = `${method} ${url.pathname}`;
    if (route === 'POST /query') {
      // A bucket is the default mapping of its own name, unless that holds a slash.
      const mapped = buckets.get(mappings.get(db) ?? db);
      const supported = /^(SELECT|DELETE) /.exec(new URLSearchParams(body).get('q'))?.[1];
      if (mapped && supported) {
        const reply = await forward('/query', mapped, 'application/x-www-form-urlencoded');
        const result = await reply.text();
        // Its executor sends no result for a DELETE that worked.
        return new Response(supported === 'DELETE' && !result.includes('"error"') ? '' : result, reply);
      }
      const isKnown = [...buckets.keys()].some((bucket) => bucket.startsWith(`${db}/`));
      const lack = isKnown ? `default retention policy not set for: ${db}` : `database not found: ${db}`;
      return Response.json({ results: [{ statement_id: 0, error: supported ? lack : 'not implemented' }] });
    }
    if (givenOrg !== org) return failure(404, 'not found', `organization name "${givenOrg}" not found`);
    const found = buckets.get(bucket ?? name);
    if (!found) return failure(404, 'not found', `bucket "${bucket ?? name}" not found`);
    if (route === 'GET /api/v2/buckets') {
      const retentionRules = [{ type: 'expire', everySeconds: found.retentionSeconds ?? 0 }];
      return Response.json({ buckets: [{ id: found.database, name, retentionRules }] });
    }
    if (route !== 'POST /api/v2/write') return failure(404, 'not found', 'path not found');
    const reply = await forward('/write', found, 'text/plain');
    return reply.ok
      ? reply
      : failure(
          422,
          'unprocessable entity',
          `failure writing points to database: ${(await reply.json()).error}`,
        );
  }

  const server = await serveOnLoopback(async (request, response) => {
    const body = await text(request);
    const reply =
      request.headers.authorization === `Token ${token}`
        ? await answer(request.method, new URL(request.url, backend.url), body)
        : failure(401, 'unauthorized', 'unauthorized access');
    response
      .writeHead(reply.status, { 'content-type': 'application/json; charset=utf-8' })
      .end(await reply.text());
  });
  return {
    url: server.url,
    async createBucket(name, retentionSeconds) {
      buckets.set(name, { database: await backend.createDatabase(), retentionSeconds });
      return token;
    },
    map: async (database, bucket) => void mappings.set(database, bucket),
    stop: () => (server.stop(), backend.stop()),
  };
}
