import { formatTime } from '@margay/sdk';
import type { Json } from '../api-client';
import { eventually, type TestSite } from '../margay';
import { startMailServer, startReceiver, type MailServer, type Receiver } from '../servers/receivers';

const DAY = 86_400;
const ACCOUNTS = Array.from({ length: 12 }, (_, index) => `p${index}`);

/** What no crash, race or outage may do to events. `newSite` has a database of its own. */
export function eventSuite(newSite: () => Promise<TestSite>): void {
  let [receiver, mailServer] = [] as unknown as [Receiver, MailServer];
  beforeEach(async () => void ([receiver, mailServer] = [await startReceiver(), await startMailServer()]));
  afterEach(() => (receiver.stop(), mailServer.stop()));

  /** Each account has used up its budget three days ago, which lies in this month or the last. */
  async function overspentSite() {
    const day = (Math.floor(Date.now() / 1000 / DAY) - 3) * DAY;
    const time = formatTime(day);
    const rows = ACCOUNTS.map((project_id) => ({ time, metric: 'usage', project_id, id: 'vm', value: 5 }));
    const accounts = ACCOUNTS.map(
      (id) => `  ${id}: {email: ${id}@example.org, budgets: [{id: m, amount: 5}]}\n`,
    );
    const site = (await newSite())
      .configure({
        collect: { first_period: time, period: DAY, wait_periods: 1 },
        notify: { ...receiver.conf, ...mailServer.conf },
      })
      .write({
        'usage.jsonl': rows.map((row) => `${JSON.stringify(row)}\n`).join(''),
        'billing.yml': `version: 1
plans: {default: {prices: [{type: usage, tiers: [{price: 1}]}]}}\naccounts:\n${accounts.join('')}`,
      });
    await site.ok(['db', 'upgrade']);
    await site.ok(['billing', 'apply', 'billing.yml', '--from', time.slice(0, 7)]);
    return site;
  }

  const stored = async (site: TestSite): Promise<Json[]> =>
    JSON.parse((await site.ok(['event', 'list', '--type', 'budget.crossed', '--json'])).stdout);
  const crossings = (posts: Receiver['posts']) =>
    posts.filter(({ payload }) => payload.type === 'budget.crossed');

  it('three processors at once store and send each event once', async () => {
    const site = await overspentSite();
    await Promise.all([1, 2, 3].map(() => site.ok(['processor', '--once'])));
    const events = await stored(site);
    expect(events.map(({ account }) => account).sort()).toEqual(ACCOUNTS.toSorted());
    expect(
      crossings(receiver.posts)
        .map(({ id }) => id)
        .sort(),
    ).toEqual(events.map((event) => event.message_id).sort());
    expect(mailServer.mails.flatMap(({ recipients }) => recipients).sort()).toEqual(
      ACCOUNTS.map((id) => `${id}@example.org`).sort(),
    );
  });

  it('a receiver that fails for a while and a kill during a delivery lose no event', async () => {
    const site = (await overspentSite()).configure({ notify: { timeout: 3, smtp_host: undefined } });
    receiver.answer = () => 503;
    await site.ok(['processor', '--once']);
    expect([receiver.posts.length > 0, receiver.taken()]).toEqual([true, []]);

    const processor = site.start(['processor']);
    receiver.answer = () => (receiver.taken().length < 3 ? 204 : (void processor.kill(), 'silence'));
    await eventually(() => !processor.alive);
    const lost = receiver.posts.find(({ status }) => status === 'silence');

    receiver.answer = () => 204;
    await eventually(async () => {
      await site.ok(['processor', '--once']);
      expect((await stored(site)).map(({ deliveries }) => deliveries[0].state)).toEqual(
        ACCOUNTS.map(() => 'delivered'),
      );
    });
    expect(receiver.taken().map(({ id }) => id)).toContain(lost.id);
    expect(new Set(crossings(receiver.taken()).map(({ id }) => id)).size).toBe(ACCOUNTS.length);
  });
}
