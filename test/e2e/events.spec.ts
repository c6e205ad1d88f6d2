import { BudgetWatch, Courier, Events, eventView, NoticeWriter, Outbox } from '@margay/core';
import { parseTime } from '@margay/sdk';
import { openBilling, type BillingHost } from '../support/in-process/billing-host';
import { WORLD_FILES } from '../support/in-process/in-process-host';
import { eventually } from '../support/margay';
import { scratchFolders } from '../support/scratch';
import {
  startMailServer,
  startReceiver,
  WEBHOOK_SECRET,
  type MailServer,
  type Receiver,
} from '../support/servers/receivers';

const newFolder = scratchFolders();
const { signal } = new AbortController();
let [host, folder, receiver, mailServer] = [] as unknown as [
  BillingHost | undefined,
  string,
  Receiver,
  MailServer,
];

beforeEach(async () => {
  [folder, receiver, mailServer] = [newFolder(WORLD_FILES), await startReceiver(), await startMailServer()];
});
afterEach(async () => {
  receiver.stop();
  await Promise.all([host?.close(), mailServer.stop()]);
  host = undefined;
});

/** Opening again keeps the database. */
async function open(notify: object, billing = {}) {
  await host?.close();
  host = undefined;
  host = await openBilling(folder, undefined, undefined, { notify, billing });
}

const events = () => host.app.get(Events);
const sendPending = () => host.app.get(Courier).sendPending(signal);
const list = async () => (await events().list()).events.map(eventView).reverse();
const deliveries = async () => (await list()).flatMap((event) => event.deliveries);
const states = async () => (await deliveries()).map(({ state, attempts }) => `${state} ${attempts}`);
const doubt = (subject: string, more = {}) => ({
  code: 'odd',
  subject,
  message: 'Odd.',
  advice: 'Look.',
  ...more,
});
const openNotices = (count: number) =>
  host.app.get(NoticeWriter).open(...Array.from({ length: count }, (_, index) => doubt(String(index))));

describe('an event', () => {
  it('is stored with its cause or not at all, and once', async () => {
    await open(receiver.conf);
    const failing = host.database.transaction(async () => {
      await openNotices(1);
      throw new Error('undone');
    });
    await expect(failing).rejects.toThrow('undone');
    expect(await list()).toEqual([]);
    await openNotices(1);
    await openNotices(1);
    expect(await list()).toMatchObject([{ type: 'notice.opened', data: { code: 'odd', status: 'open' } }]);
  });

  it('keeps a statement from closing if it cannot be stored', async () => {
    await open({});
    await host.push({ at: '2026-01-05T00:00:00Z' });
    await host.database.execute(
      "CREATE TRIGGER full BEFORE INSERT ON margay_event BEGIN SELECT RAISE(ABORT, 'no room'); END",
    );
    await expect(host.closeMonth('2026-01')).rejects.toThrow('no room');
    expect((await host.show('a', '2026-01')).status).toBe('draft');
  });

  it('is not sent to a receiver that is set up later, unless the operator asks', async () => {
    await open({});
    await openNotices(2);
    await expect(events().retry(1)).rejects.toThrow('nowhere to go');
    await open(receiver.conf);
    await sendPending();
    expect(receiver.posts).toEqual([]);
    await events().retry(2);
    await sendPending();
    await expect(events().retry(2)).rejects.toThrow('was delivered');
    await events().retry(2, { channel: 'webhook' });
    await sendPending();
    const { message_id } = (await list())[1];
    expect(receiver.taken().map(({ id }) => id)).toEqual([message_id, message_id]);
  });

  it('is deleted when it is old and not on its way, and then does not come again', async () => {
    const add = (...keys: string[]) =>
      host.app
        .get(Outbox)
        .add(keys.map((key) => ({ type: 'credit.low', key: [key], summary: key, text: '', data: {} })));
    const left = async () => (await events().prune(), (await list()).map(({ summary }) => summary));
    await open({});
    await add(...Array.from({ length: 500 }, (_, index) => `unsent ${index}`));
    await open({ ...receiver.conf, keep_days: '0' });
    await add('delivered', 'young');
    await sendPending();
    await add('pending');
    await host.database.execute(
      "UPDATE margay_event SET created_at = created_at - 86400 * (CASE summary WHEN 'young' THEN 399 ELSE 401 END)",
    );
    expect(await left()).toHaveLength(503);
    await open(receiver.conf);
    expect(await left()).toEqual(['young', 'pending']);
    expect(await host.database.query('SELECT id FROM margay_event_delivery')).toHaveLength(2);
    expect(await add('delivered', 'unsent 0', 'young')).toEqual([]);
  });

  it('is sent for only a few of many notices about old time', async () => {
    await open(receiver.conf);
    const end = Math.floor(Date.now() / 1000);
    const doubts = (name: string, window: object) =>
      [...'01234567'].map((digit) => doubt(name + digit, { window }));
    await host.app.get(NoticeWriter).open(...doubts('old', { begin: 0, end: end - 8 * 86_400 }));
    await host.app.get(NoticeWriter).open(...doubts('new', { begin: 0, end }));
    expect((await list()).map((event) => event.deliveries.length).join('')).toBe('1111100011111111');
  });
});

describe('a webhook', () => {
  it("passes the standard's verifier under either of two secrets, with exact amounts", async () => {
    const other = `whsec_${Buffer.alloc(24, 'other').toString('base64')}`;
    await open({ ...receiver.conf, webhook_secret: `${other}, ${WEBHOOK_SECRET}` });
    await host.apply('accounts: {a: {name: Физика}}');
    await host.push({ at: '2026-01-05T00:00:00Z', qty: '9007199254740993.01' });
    await host.closeMonth('2026-01');
    await host.closeMonth('2026-01');
    await sendPending();
    await sendPending();
    expect(receiver.posts).toHaveLength(1);
    const [{ payload, text, id }, [event]] = [receiver.posts[0], await list()];
    expect(payload).toEqual({
      type: 'statement.closed',
      timestamp: event.timestamp,
      data: expect.objectContaining({ account: 'a', name: 'Физика', month: '2026-01', number: '000001' }),
    });
    expect([id, text]).toEqual([event.message_id, expect.stringContaining('"total":9007199254740993.01')]);

    await open({ ...receiver.conf, webhook_secret: other });
    await events().addTest('me');
    await sendPending();
    expect(receiver.posts[1].status).toBe(401);
  });

  it('backs off, and is given up after five days', async () => {
    await open(receiver.conf);
    receiver.answer = () => 500;
    await openNotices(1);
    const waits: number[] = [];
    for (let attempt = 0; attempt < 15; attempt++) {
      await sendPending();
      const [{ dueAt, triedAt }] = (await events().get(1)).deliveries;
      waits.push((dueAt - triedAt) / 1000 / Math.min(5 * 2 ** attempt, 6 * 3600));
      await host.database.execute('UPDATE margay_event_delivery SET tried_at = tried_at - 1');
    }
    expect(waits.filter((part) => part < 0.8 || part > 1)).toEqual([]);
    await host.app.get(Courier).sendDue('webhook', signal);
    expect(await states()).toEqual(['pending 15']);

    await host.database.execute(
      'UPDATE margay_event_delivery SET due_at = 0, failing_since = failing_since - ?',
      [5 * 86_400_000],
    );
    await host.app.get(Courier).sendDue('webhook', signal);
    expect(await deliveries()).toMatchObject([{ state: 'failed', error: 'the receiver answered HTTP 500' }]);
    receiver.answer = () => 204;
    expect(await events().retryAll()).toBe(1);
    await host.app.get(Courier).sendDue('webhook', signal);
    expect(await states()).toEqual(['delivered 17']);
    expect(new Set(receiver.posts.map(({ id, text }) => id + text)).size).toBe(1);
  });

  it.each([301, 302, 303, 307, 308])('follows no redirect %i', async (status) => {
    await open(receiver.conf);
    Object.assign(receiver, { answer: () => status, headers: { location: `${receiver.url}/elsewhere` } });
    await openNotices(1);
    await sendPending();
    expect(receiver.posts.map(({ path }) => path)).toEqual(['/hooks/s3cret?key=s3cret']);
    expect(await deliveries()).toMatchObject([
      { state: 'pending', error: expect.stringContaining('redirect') },
    ]);
  });

  it('heeds Retry-After, and gives up at 410', async () => {
    await open(receiver.conf);
    Object.assign(receiver, { answer: () => 429, headers: { 'retry-after': '600' } });
    await openNotices(2);
    await sendPending();
    const [{ dueAt, triedAt }] = (await events().get(1)).deliveries;
    await host.app.get(Courier).sendDue('webhook', signal);
    expect([dueAt - triedAt, await states()]).toEqual([600_000, ['pending 1', 'pending 0']]);
    Object.assign(receiver, { answer: () => 410, headers: {} });
    await eventually(async () => (await sendPending(), (await states()).join() === 'failed 2,failed 1'));
  });

  it('costs one time-out if the receiver is silent, and tells no secret if it is gone', async () => {
    await open({ ...receiver.conf, timeout: '0.2' });
    receiver.answer = () => 'silence';
    await openNotices(3);
    await sendPending();
    await open(receiver.conf);
    receiver.stop();
    await sendPending();
    expect((await deliveries()).map(({ error }) => error)).toEqual([
      'no answer within 0.2 s',
      expect.stringContaining(`cannot be reached at ${receiver.url}: `),
      null,
    ]);
  });

  it('is not held up by others that the receiver always refuses', async () => {
    await open(receiver.conf);
    receiver.answer = ({ data }) => (data.id <= 7 ? 400 : 204);
    await openNotices(8);
    await sendPending();
    expect(receiver.posts).toHaveLength(5);
    await sendPending();
    expect(receiver.taken().map(({ payload }) => payload.data.id)).toEqual([8]);
  });

  it('stays due if the process is stopped while it is sent', async () => {
    await open(receiver.conf);
    const stopping = new AbortController();
    receiver.answer = () => (stopping.abort(), 'silence');
    await openNotices(1);
    await host.app.get(Courier).sendPending(stopping.signal);
    receiver.answer = () => 204;
    await host.app.get(Courier).sendDue('webhook', signal);
    expect(await states()).toEqual(['delivered 2']);
  });
});

describe('mail', () => {
  it('gives up on an unknown recipient only, and is not held up by a dead webhook', async () => {
    await open({ ...mailServer.conf, ...receiver.conf });
    receiver.stop();
    const accounts = ['nobody', 'later', 'c'].map(
      (name, index) =>
        `a${index}: {email: ${name}@example.org, budgets: [{id: m, amount: 1, from: 2026-01, until: 2026-01}]}`,
    );
    await host.apply(`plans: {default: {minimum: 1}}\naccounts: {${accounts.join()}}`);
    await host.app.get(BudgetWatch).check({ until: parseTime('2026-01-05') });
    await sendPending();
    expect((await deliveries()).filter(({ channel }) => channel === 'mail')).toMatchObject([
      { state: 'failed', error: expect.stringContaining('550') },
      { state: 'pending', error: expect.stringContaining('451') },
      { state: 'delivered', recipient: 'c@example.org' },
    ]);
    expect(await events().undelivered()).toEqual({ pending: 4, failed: 1 });
    await open(mailServer.conf);
    await host.database.execute('UPDATE margay_event_delivery SET tried_at = tried_at - ?', [7 * 86_400_000]);
    expect(await events().undelivered()).toEqual({ pending: 1, failed: 0 });

    await events().retry(1, { to: 'right@example.org' });
    await sendPending();
    expect(mailServer.mails.flatMap(({ recipients }) => recipients)).toEqual([
      'c@example.org',
      'right@example.org',
    ]);
  });

  it('is sent for the chosen types only', async () => {
    await open({ ...mailServer.conf, mail_events: 'notice.opened', operator_email: 'ops@example.org' });
    await host.apply('accounts: {a: {email: a@example.org}}');
    await host.closeMonth('2026-01');
    await openNotices(1);
    expect((await deliveries()).map(({ recipient }) => recipient)).toEqual(['ops@example.org']);
    await sendPending();
    expect(mailServer.mails).toMatchObject([{ subject: 'Notice 1 (odd): Odd.', attachments: [] }]);
  });
});

it.each([
  [{ webhook_url: 'http://127.0.0.1/s3cret' }, 'webhook_url needs webhook_secret'],
  [{ webhook_url: 'ftp://127.0.0.1/s3cret', webhook_secret: WEBHOOK_SECRET }, 'http:// or https://'],
  [{ webhook_secret: 'my s3cret' }, 'in base64'],
  [{ smtp_host: '127.0.0.1' }, 'smtp_host needs mail_from'],
  [{ mail_from: 'Billing <a@example.org>' }, 'one bare address'],
])('refuses the options %j', async (notify, reason) => {
  const message = await open(notify).catch((error: Error) => error.message);
  expect(message).toContain(reason);
  expect(message).not.toContain('s3cret');
});
