import { deepStrictEqual } from 'node:assert';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'lossless-json';
import { CHECKOUT, run } from '../installed-margay';
import { TestSite } from '../margay';
import { writeFiles } from '../scratch';
import { startElasticsearch, startInfluxDb, startMariaDb } from '../servers';
import { startFaultProxy } from '../servers/fault-proxy';
import { ask } from './answers';
import { influxDatabase, mariaDbDatabase, searchIndex, sqliteFile, type Dumpable } from './dumps';
import { questionsFor } from './questions';
import { asLines, PLUGIN_KINDS, reportedEntries, type ReleaseSet, type SiteRecord } from './release-set';
import { billOf, CONF, expectedBill, FILES, playScenario, UNTIL } from './scenario';
import { surfaceOf } from './surface';

/** Records into `set` the release that is built in the folder `release`. */
export async function recordSet(release: string, set: ReleaseSet, scratch: string) {
  const command = join(release, 'bin/margay.js');
  const newSite = () =>
    Object.assign(new TestSite(mkdtempSync(join(scratch, 'site-'))), { command })
      .configure(CONF)
      .write(FILES);

  const surface = await surfaceOf(newSite().configure({ DEFAULT: { auth_strategy: 'noauth' } }));
  for (const [name, lines] of Object.entries(surface))
    writeFiles(set.folder, { [`${name}.txt`]: asLines(lines) });
  for (const file of reportedEntries(join(release, 'exports')).map((entry) => `${entry}.api.md`))
    writeFiles(set.folder, { [file]: readFileSync(join(release, 'exports', file)) });
  await recordPlugins(release, set);
  writeFiles(set.path('files'), FILES);
  await recordSites(newSite, set);
  refusePaths(set, [scratch, release, CHECKOUT, `${homedir()}/`]);
}

async function recordPlugins(release: string, set: ReleaseSet) {
  const folder = set.path('plugins');
  mkdirSync(folder);
  for (const kind of PLUGIN_KINDS) {
    await run(folder, process.execPath, join(release, 'bin/margay.js'), 'plugin', 'new', kind, `my-${kind}`);
    const manifest = `my-${kind}/package.json`;
    writeFiles(folder, { [manifest]: set.read('plugins', manifest).replace(`file:${release}`, '*') });
  }
}

async function recordSites(newSite: () => TestSite, set: ReleaseSet) {
  const running: { stop(): unknown }[] = [];
  const started = async <T extends { stop(): unknown }>(starting: Promise<T>) => {
    running.push(await starting);
    return starting;
  };
  let refusing = false;
  const refuseWrites = (refuse: boolean) => void (refusing = refuse);
  const proxyOf = async ({ url }: { url: string }) => {
    const intercept = (request) => (refusing && /\/(write|_bulk)\b/.test(request.url) ? 403 : undefined);
    return (await started(startFaultProxy(url, intercept))).url;
  };
  try {
    let site = newSite();
    await recordSite(set, 'sqlite', site, [sqliteFile(site.folder)]);

    const mariaDb = await started(startMariaDb());
    await recordSite(set, 'mariadb', newSite(), [await mariaDbDatabase(mariaDb)]);

    // One journal is kept in MariaDB, and the other in SQLite.
    const influxDb = await started(startInfluxDb());
    const points = await influxDatabase(influxDb, await proxyOf(influxDb));
    await recordSite(set, 'influxdb', newSite(), [await mariaDbDatabase(mariaDb), points], refuseWrites);

    const search = await started(startElasticsearch());
    const index = searchIndex(search, 'elasticsearch', await proxyOf(search));
    site = newSite();
    await recordSite(set, 'search', site, [sqliteFile(site.folder), index], refuseWrites);
  } finally {
    await Promise.all(running.map((server) => server.stop()));
  }
}

async function recordSite(
  set: ReleaseSet,
  name: string,
  site: TestSite,
  databases: Dumpable[],
  refuseWrites?: (refuse: boolean) => void,
) {
  console.log(`Recording the ${name} site`);
  for (const { conf } of databases) site.configure(conf);
  const tokens = await playScenario(site, refuseWrites);
  const record: SiteRecord = { conf: CONF, tokens, until: UNTIL, bill: expectedBill(Boolean(refuseWrites)) };
  writeFiles(set.path(name), { 'site.json': `${JSON.stringify(record, null, 2)}\n` });
  for (const database of databases) await database.dump(set.path(name));
  maskPath(set.path(name), site.folder);

  const server = await site.api();
  try {
    const api = server.withHeaders({ 'x-auth-token': tokens.admin });
    const lines: string[] = [];
    for (const question of await questionsFor(api, name === 'sqlite'))
      lines.push(stringify({ question, answer: await ask(question, site, server, tokens) }));
    writeFiles(set.path(name), { 'answers.jsonl': asLines(lines) });

    // The release must reach the bill itself, which it can only if the task and the journal entry are there.
    await site.rate(UNTIL);
    deepStrictEqual(await billOf(api), record.bill);
  } finally {
    await server.process.stop();
  }
}

/** The state names usage files by their paths. The mask has the same length, so that a database file stays valid. */
function maskPath(folder: string, path: string) {
  const bytes = Buffer.from(path).toString('latin1');
  for (const file of readdirSync(folder).map((name) => join(folder, name)))
    writeFileSync(
      file,
      readFileSync(file, 'latin1').replaceAll(bytes, '/site'.padEnd(bytes.length, '_')),
      'latin1',
    );
}

function refusePaths(set: ReleaseSet, paths: string[]) {
  for (const file of readdirSync(set.folder, { recursive: true, encoding: 'utf8' })) {
    const found = statSync(set.path(file)).isFile() && paths.find((path) => set.read(file).includes(path));
    if (found) throw new Error(`the recorded ${file} holds a path of this machine: ${found}`);
  }
}
