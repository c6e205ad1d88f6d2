import { readFileSync } from 'node:fs';
import { testSites } from '../support/margay';
import { startMariaDb, type MariaDb } from '../support/servers';
import { startMailServer } from '../support/servers/receivers';
import { Sandbox } from '../support/servers/sandbox';
import { createCertificate } from '../support/servers/secrets';
import { eventSuite } from '../support/suites/events';

const newSite = testSites();

describe('on MariaDB', () => {
  let mariadb: MariaDb;
  beforeAll(async () => void (mariadb = await startMariaDb()));
  afterAll(() => mariadb.stop());
  eventSuite(async () => newSite({ database: { connection: await mariadb.createDatabase() } }));
});

it('mails over STARTTLS or TLS with a login, and never falls back to plain text', async () => {
  const sandbox = await Sandbox.open('mail', async (opened) => opened);
  const { certFile: cafile, keyFile } = await createCertificate(sandbox);
  const [cert, key] = [readFileSync(cafile), readFileSync(keyFile)];
  const onAuth = ({ username, password }, _session, done) =>
    password === 's3cret' ? done(null, { user: username }) : done(new Error('Wrong password'));
  const servers = await Promise.all([
    startMailServer({ cert, key, onAuth, authOptional: false }),
    startMailServer({ cert, key, onAuth, authOptional: false, secure: true }),
    startMailServer(),
  ]);
  const site = newSite();
  const attempt = async (index: number, more = {}) => {
    const notify = { smtp_security: 'starttls', smtp_user: 'margay', smtp_password: 's3cret', cafile };
    site.configure({ notify: { ...servers[index].conf, ...notify, ...more } });
    const { code, stdout, stderr } = await site.run(['event', 'test', '--to', 'me@example.org']);
    expect(stdout + stderr).not.toContain('s3cret');
    return `${code} ${stdout}`;
  };
  try {
    expect(await attempt(0)).toMatch(/^0 /);
    expect(await attempt(1, { smtp_security: 'tls' })).toMatch(/^0 /);
    expect(await attempt(0, { smtp_password: 's3cret2' })).toMatch(/^1 .*Wrong password/s);
    expect(await attempt(0, { cafile: undefined })).toMatch(/^1 .*certificate/s);
    expect(await attempt(2)).toMatch(/^1 .*STARTTLS/s);
    const login = { secure: true, user: 'margay' };
    expect(servers.map(({ mails }) => mails)).toMatchObject([[login], [login], []]);
  } finally {
    await Promise.all([sandbox.close(), ...servers.map((server) => server.stop())]);
  }
});
