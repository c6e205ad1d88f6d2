import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@margay/sdk';
import { openBilling, type BillingHost } from '../in-process/billing-host';
import { WORLD_FILES } from '../in-process/in-process-host';
import { eventually, type TestSite, testSites } from '../margay';

const HOOK = { NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'closing-hook.js'))}` };
const CLOSE = ['statement', 'close', '--month', '2026-01', '--json'];
const WHOLE = ['000001 a 0', '000002 b 20', '000003 c 30'];

/** `newDatabase` gives the URL of an empty database, or undefined for the embedded one. */
export function describeClosing(newDatabase: () => Promise<string | undefined>) {
  const newSite = testSites();
  let site: TestSite;
  let host: BillingHost;

  beforeEach(async () => {
    const database = { connection: await newDatabase() };
    site = newSite({ DEFAULT: { state_path: '.' }, database }, WORLD_FILES);
    host = await openBilling(site.folder, undefined, undefined, {
      database: database.connection && database,
    });
    // Second, since the host's stand-in for the collector knows none of the real one's tables.
    await site.ok(['db', 'upgrade']);
    await host.apply('accounts: {a: {credits: [{id: grant, amount: 15}]}}');
    await host.push(
      ...['a', 'b', 'c'].map((scope, index) => ({ scope, at: '2026-01-01', qty: `${index + 1}0` })),
    );
  });
  afterEach(() => host.close());

  const finals = async () =>
    (await host.list('2026-01'))
      .filter(({ status }) => status === 'final')
      .map(({ number, account, total }) => `${number} ${account} ${total}`);

  async function expectClosedOnce() {
    expect(await finals()).toEqual(WHOLE);
    expect(await host.show('a', '2026-02')).toMatchObject({
      lines: [],
      credits: [{ remaining: new Decimal(5) }],
    });
  }

  it('leaves all statements or none when it is killed at any step', async () => {
    let kills = 0;
    while ((await finals()).length === 0) {
      expect(await host.list('2026-01')).toHaveLength(3);
      expect((await site.run(CLOSE, { ...HOOK, DIE_AT_STEP: String(kills++) })).code).toBeNull();
    }
    // Six writes, and the moment after the commit.
    expect(kills).toBeGreaterThanOrEqual(7);
    expect(JSON.parse((await site.ok(CLOSE)).stdout)).toMatchObject({ closed: [], already_closed: 3 });
    await expectClosedOnce();
  });

  it('gives no twin and no gap when processes close at once', async () => {
    const requests = [CLOSE, CLOSE, [...CLOSE, '--account', 'a']];
    const runs = requests.map((words, index) => site.ok(words, { ...HOOK, READY_FILE: `ready-${index}` }));
    await eventually(() => requests.every((_, index) => existsSync(join(site.folder, `ready-${index}`))));
    site.write({ go: '' });
    const closed = (await Promise.all(runs)).flatMap(({ stdout }) => JSON.parse(stdout).closed);
    expect(closed.map(({ number, account, total }) => `${number} ${account} ${total}`).sort()).toEqual(WHOLE);
    await expectClosedOnce();
  });

  it('bills a write once, between whichever two reads of the closing it lands', async () => {
    const { database } = host;
    const [query, transaction] = [database.query.bind(database), database.transaction.bind(database)];
    const outcomes = new Set<string>();
    let armed: { reads: number; scope: string } | undefined;
    const land = async () => {
      const { scope } = armed;
      armed = undefined;
      await host.push({ scope, at: '2026-01-02', qty: '7' });
    };
    database.query = async (...args) => (armed && armed.reads-- === 0 && (await land()), query(...args));
    let reachedCommit = false;
    database.transaction = async (work) => (
      armed && ((reachedCommit = true), await land()),
      transaction(work)
    );
    await host.closeMonth('2026-01');

    for (let reads = 0; !reachedCommit; reads++) {
      const scope = `racer-${reads}`;
      await host.push({ scope, at: '2026-01-01' }, { scope, at: '2026-02-01' });
      armed = { reads, scope };
      const { held } = await host.closeMonth('2026-01', { account: scope });
      await host.closeMonth('2026-01', { account: scope });
      const [january, february] = [await host.show(scope, '2026-01'), await host.show(scope, '2026-02')];
      expect([january.status, january.total.plus(february.total).toFixed()]).toEqual(['final', '9']);
      outcomes.add(held.length > 0 ? 'held' : february.lines.length > 1 ? 'corrected' : 'included');
    }
    expect([...outcomes].sort()).toEqual(['corrected', 'held', 'included']);
  });
}
