import { CORE_SCHEMA, Counters, databaseTarget, Revisions, StateDatabase } from '@margay/core';
import { eventually, testSites } from '../../support/margay';
import { startGalera, type Galera } from '../../support/servers';

const newSite = testSites();
let galera: Galera;
beforeAll(async () => (galera = await startGalera()));
afterAll(() => galera?.stop());

const HOUR = '2026-11-02T00:00:00Z';
const USAGE = `${JSON.stringify({ time: HOUR, metric: 'usage', project_id: 'p', id: 'vm', value: 10 })}\n`;
const card = (flat: number) => `version: 1\nservices:\n  usage:\n    - {flat: ${flat}}\n`;

it('lets no rule change on one node slip between a held revision and its commit on the other', async () => {
  const urls = await galera.createDatabase();
  const databases = await Promise.all(urls.map((url) => StateDatabase.open(databaseTarget(url, ''))));
  const [holder, changer] = databases.map((database) => new Revisions(database, new Counters(database)));
  try {
    for (const migration of CORE_SCHEMA.migrations) await migration.up(databases[0]);
    let change: Promise<unknown> | undefined;
    const committed = await databases[0].transaction(async () => {
      const revision = await holder.hold();
      await (change ??= changer.change(() => Promise.resolve()));
      return revision;
    });
    expect(committed).toBe(1);
  } finally {
    await Promise.all(databases.map((database) => database.close()));
  }
});

it('re-rates a batch that commits on one node while a card is applied on the other', async () => {
  const files = { 'usage.jsonl': USAGE, 'old.yml': card(1), 'new.yml': card(2) };
  const urls = await galera.createDatabase();
  const [first, second] = urls.map((connection) => newSite({ database: { connection } }, files));
  await first.ok(['db', 'upgrade']);
  await first.ok(['rates', 'apply', 'old.yml', '--from', HOUR, '--force']);
  // The batch stops at its last write, after it has looked at the rules' revision, until this lock is given up.
  const gatekeeper = await StateDatabase.open(databaseTarget(urls[0], ''), {
    leaseSeconds: 600,
    statementSeconds: 600,
  });
  await gatekeeper.createTable('gate', { columns: { id: 'id', passes: 'integer' } });
  await gatekeeper.execute('INSERT INTO gate VALUES (1, 0)');
  await gatekeeper.execute(`CREATE TRIGGER at_gate AFTER DELETE ON margay_lease FOR EACH ROW
    UPDATE gate SET passes = passes + 1 WHERE EXISTS (SELECT 1 FROM margay_scope WHERE revision IS NOT NULL)`);
  const { rating } = await gatekeeper.transaction(async () => {
    await gatekeeper.query('SELECT * FROM gate FOR UPDATE');
    const rating = first.rate('2026-11-02T01:00:00Z');
    const waiting =
      "SELECT 1 FROM information_schema.processlist WHERE info LIKE 'UPDATE gate%' AND time >= 1";
    await eventually(async () => (await galera.nodes[0].sql(waiting)).length > 0);
    await second.ok(['rates', 'apply', 'new.yml', '--from', HOUR, '--force', '--reprocess']);
    return { rating };
  });
  await rating.finally(() => gatekeeper.close());
  await second.rate('2026-11-02T01:00:00Z');

  const api = await second.api();
  expect((await api.points()).map(({ price }) => Number(price))).toEqual([20]);
  await api.process.stop();
});

it('is not ready, and answers 503, on a node without a quorum', async () => {
  const [, connection] = await galera.createDatabase();
  const site = newSite({ database: { connection } });
  await site.ok(['db', 'upgrade']);
  const api = await site.api();
  const statuses = () =>
    Promise.all(
      ['/health/ready', '/v2/summary', '/v2/task/reprocesses'].map(
        async (path) => (await api.request('GET', path)).status,
      ),
    );
  expect(await statuses()).toEqual([200, 200, 200]);

  const [lost, left] = galera.nodes;
  await left.sql("SET GLOBAL wsrep_provider_options = 'evs.suspect_timeout=PT1S;evs.inactive_timeout=PT2S'");
  await lost.kill();
  await galera.quorum(left, false);
  await eventually(async () => expect(await statuses()).toEqual([503, 503, 503]), 60);

  await left.sql("SET GLOBAL wsrep_provider_options = 'pc.bootstrap=true'");
  await eventually(async () => expect(await statuses()).toEqual([200, 200, 200]), 60);
  await api.process.stop();
});
