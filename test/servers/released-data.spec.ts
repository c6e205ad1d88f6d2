// What a release stored on a server opens whole today.
import { testSites } from '../support/margay';
import { influxDatabase, mariaDbDatabase, searchIndex, sqliteFile } from '../support/releases/dumps';
import { releaseSets } from '../support/releases/release-set';
import { upgradeSuite } from '../support/releases/upgrade-suite';
import {
  startElasticsearch,
  startInfluxDb,
  startMariaDb,
  startOpenSearch,
  type ServerControl,
} from '../support/servers';

const newSite = testSites();

/** Runs a server for the tests of the enclosing block. */
function running<Server extends ServerControl>(start: () => Promise<Server>): () => Server {
  let server: Server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server?.stop());
  return () => server;
}

describe('with the state in MariaDB', () => {
  const mariaDb = running(startMariaDb);
  const influxDb = running(startInfluxDb);

  describe.each(releaseSets())('the sql store of release $name', (set) => {
    upgradeSuite(set, 'mariadb', newSite, async () => [await mariaDbDatabase(mariaDb())]);
  });

  describe.each(releaseSets())('the InfluxDB database of release $name', (set) => {
    upgradeSuite(set, 'influxdb', newSite, async () => [
      await mariaDbDatabase(mariaDb()),
      await influxDatabase(influxDb()),
    ]);
  });
});

describe.each([
  ['elasticsearch', startElasticsearch],
  ['opensearch', startOpenSearch],
])('on %s', (backend, start) => {
  const server = running(start);

  describe.each(releaseSets())('the index of release $name', (set) => {
    upgradeSuite(set, 'search', newSite, async (site) => [
      sqliteFile(site.folder),
      searchIndex(server(), backend),
    ]);
  });
});
