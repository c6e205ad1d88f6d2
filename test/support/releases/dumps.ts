// How each kind of database is written to a file, and put back. No Margay code takes part.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'lossless-json';
import type { Json } from '../api-client';
import { run } from '../installed-margay';
import type { Conf } from '../margay';
import { fetchOk, type InfluxDb, type MariaDb, type SearchServer } from '../servers';
import { asLines } from './release-set';

/** An empty database of one site. `dump` and `restore` take the folder of the recorded site. */
export interface Dumpable {
  /** The options that lead Margay to it. */
  conf: Conf;
  dump(folder: string): Promise<unknown>;
  restore(folder: string): Promise<unknown>;
}

export function sqliteFile(siteFolder: string): Dumpable {
  const file = join(siteFolder, 'state/margay.sqlite');
  return {
    conf: {},
    dump: (folder) => run(folder, 'sqlite3', file, '.backup margay.sqlite'),
    async restore(folder) {
      mkdirSync(join(siteFolder, 'state'), { recursive: true });
      copyFileSync(join(folder, 'margay.sqlite'), file);
    },
  };
}

export async function mariaDbDatabase(server: MariaDb): Promise<Dumpable> {
  const connection = await server.createDatabase();
  const { hostname, port, username, password, pathname } = new URL(connection);
  const login = [`--host=${hostname}`, `--port=${port}`, `--user=${username}`, `--password=${password}`];
  const form = ['--hex-blob', '--skip-comments', '--result-file=mariadb.sql'];
  return {
    conf: { database: { connection } },
    dump: (folder) => run(folder, 'mariadb-dump', '--no-defaults', ...login, ...form, pathname.slice(1)),
    restore: (folder) => server.sql(readFileSync(join(folder, 'mariadb.sql'), 'utf8'), connection),
  };
}

/** Its retention is endless. Margay reaches it at `url`, which may be a proxy's. */
export async function influxDatabase(server: InfluxDb, url = server.url): Promise<Dumpable> {
  const database = await server.createDatabase();
  const { hostname: host, port } = new URL(url);
  return {
    conf: { storage: { backend: 'influxdb' }, storage_influxdb: { host, port, database } },
    dump: async (folder) => writeFileSync(join(folder, 'influxdb.lp'), await lineProtocol(server, database)),
    restore: (folder) => server.write(database, readFileSync(join(folder, 'influxdb.lp'), 'utf8'), 'ms'),
  };
}

const escaped = (name: string) => name.replace(/[ ,=]/g, '\\$&');

function fieldText(value: unknown, type: unknown): string {
  if (type === 'string') return `"${String(value).replace(/["\\]/g, '\\$&')}"`;
  return type === 'integer' ? `${value}i` : String(value);
}

async function lineProtocol(server: InfluxDb, database: string): Promise<string> {
  const lines: string[] = [];
  for (const { name, values: fieldKeys } of await server.query('SHOW FIELD KEYS', database)) {
    const types = new Map(fieldKeys as [string, string][]);
    const everySeries = await server.query(`SELECT * FROM "${name}" GROUP BY *`, database);
    for (const { tags = {}, columns, values } of everySeries) {
      const pairs = Object.entries(tags).filter(([, value]) => value !== '');
      const series = [name, ...pairs.map((pair) => pair.map(escaped).join('='))].join(',');
      for (const row of values) {
        const fields = columns.flatMap((key, i) =>
          i === 0 || row[i] === null ? [] : [`${escaped(key)}=${fieldText(row[i], types.get(key))}`],
        );
        lines.push(`${series} ${fields.join(',')} ${Date.parse(row[0] as string)}`);
      }
    }
  }
  return asLines(lines);
}

let indices = 0;

/** Margay reaches it at `url`, which may be a proxy's. */
export function searchIndex(server: SearchServer, backend: string, url = server.url): Dumpable {
  const index = `release-${++indices}`;
  return {
    conf: { storage: { backend }, [`storage_${backend}`]: { host: url, index_name: index } },
    async dump(folder) {
      const mapping = (await server.request('GET', `/${index}/_mapping`))[index];
      writeFileSync(join(folder, 'mapping.json'), `${JSON.stringify(mapping, null, 2)}\n`);
      const found: Json = parse(await (await fetchOk(`${server.url}/${index}/_search?size=10000`)).text());
      const actions = found.hits.hits.flatMap(({ _id, _source }) => [{ create: { _id } }, _source]);
      writeFileSync(join(folder, 'documents.ndjson'), asLines(actions.map((line) => stringify(line))));
    },
    async restore(folder) {
      await server.request(
        'PUT',
        `/${index}`,
        JSON.parse(readFileSync(join(folder, 'mapping.json'), 'utf8')),
      );
      const reply = await fetchOk(`${server.url}/${index}/_bulk?refresh=true`, {
        method: 'POST',
        headers: { 'content-type': 'application/x-ndjson' },
        body: readFileSync(join(folder, 'documents.ndjson')),
      });
      const text = await reply.text();
      if (JSON.parse(text).errors) throw new Error(`${backend} refused documents of the dump: ${text}`);
    },
  };
}
