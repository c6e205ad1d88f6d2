import { testSites, type Conf } from '../../support/margay';
import {
  reservePort,
  Sandbox,
  startMariaDb,
  startRabbitMq,
  type MariaDb,
  type RabbitMq,
} from '../../support/servers';
import { createCertificate, type Certificate } from '../../support/servers/secrets';

const newSite = testSites();
let sandbox: Sandbox;
/** `server` is for 127.0.0.1 alone, and `stranger` is too. `local` is for `localhost` alone. */
let server: Certificate, stranger: Certificate, local: Certificate, client: Certificate;

beforeAll(async () => {
  sandbox = await Sandbox.open('tls', (opened) => Promise.resolve(opened));
  const create = (name: string, hosts: string) => createCertificate(sandbox, { name, hosts });
  [server, stranger] = [await create('server', 'IP:127.0.0.1'), await create('stranger', 'IP:127.0.0.1')];
  [local, client] = [await create('localhost', 'DNS:localhost'), await create('guest', 'DNS:guest')];
});
afterAll(() => sandbox?.close());

describe('MariaDB', () => {
  let secure: MariaDb, misnamed: MariaDb, plain: MariaDb;
  const urls = new Map<MariaDb, string>();
  const serving = ({ certFile, keyFile }: Certificate) =>
    startMariaDb({
      flags: [`--ssl-cert=${certFile}`, `--ssl-key=${keyFile}`, `--ssl-ca=${client.certFile}`],
    });

  beforeAll(async () => {
    [secure, misnamed, plain] = await Promise.all([serving(server), serving(local), startMariaDb()]);
    for (const one of [secure, misnamed, plain]) urls.set(one, await one.createDatabase());
    await secure.sql("ALTER USER margay@'127.0.0.1' REQUIRE SSL");
  });
  afterAll(() => Promise.all([secure, misnamed, plain].map((one) => one?.stop())));

  type Form = (ca: string) => { query: string; env?: NodeJS.ProcessEnv; cnf?: string; parameters?: string };
  const FORMS: Record<string, Form> = {
    'kolla-ansible': (ca) => ({ query: `?ssl_ca=${ca}` }),
    'OpenStack-Ansible': (ca) => ({
      query: '?charset=utf8&ssl_verify_cert=true',
      env: { SSL_CERT_FILE: ca },
    }),
    'telemetry-operator': (ca) => ({
      query: '?read_default_file=my.cnf',
      cnf: `[client]\nssl-ca=${ca}\nssl=1`,
    }),
  };
  const upgrade = (database: MariaDb, { query, env, cnf = '', parameters }: ReturnType<Form>) => {
    const conf = { database: { connection: urls.get(database) + query, connection_parameters: parameters } };
    return newSite(conf, { 'my.cnf': cnf }).run(['db', 'upgrade'], env);
  };
  const refusal = (reason: RegExp) => ({ code: 1, stderr: expect.stringMatching(reason) });
  const success = { code: 0, stderr: '' };

  it.each(Object.entries(FORMS))('as %s writes it is reached over TLS, or not at all', async (_, form) => {
    expect(await upgrade(secure, form(server.certFile))).toMatchObject(success);
    expect(await upgrade(secure, form(stranger.certFile))).toMatchObject(refusal(/self.signed certificate/));
    expect(await upgrade(plain, form(server.certFile))).toMatchObject(refusal(/does not support secure/));
  });

  it('must have a certificate for the configured host, unless the URL says otherwise', async () => {
    const query = `?ssl_ca=${local.certFile}`;
    expect(await upgrade(misnamed, { query })).toMatchObject(refusal(/for DNS:localhost, not for 127.0.0.1/));
    expect(await upgrade(misnamed, { query, parameters: 'ssl_check_hostname=false' })).toMatchObject(success);
  });

  it('is reached over TLS whenever it offers that, and gets a client certificate', async () => {
    expect(await upgrade(secure, { query: '' })).toMatchObject(success);
    expect(await upgrade(secure, { query: '?ssl_disabled=true' })).toMatchObject(refusal(/Access denied/));
    await secure.sql("ALTER USER margay@'127.0.0.1' REQUIRE X509");
    const query = `?ssl_ca=${server.certFile}&ssl_cert=${client.certFile}&ssl_key=${client.keyFile}`;
    expect(await upgrade(secure, { query })).toMatchObject(success);
  });
});

describe('RabbitMQ', () => {
  let broker: RabbitMq;
  let port: number;
  beforeAll(async () => {
    ({ port } = await reservePort());
    const config = [
      `listeners.ssl.1 = 127.0.0.1:${port}`,
      `ssl_options.certfile = ${server.certFile}`,
      `ssl_options.keyfile = ${server.keyFile}`,
    ];
    broker = await startRabbitMq({ config: config.join('\n') });
  });
  afterAll(() => broker?.stop());

  const at = (host: string, query = '') => `rabbit://guest:guest@${host}:${port}/${query}`;
  const FORMS: Record<string, (ca: string) => [Conf, NodeJS.ProcessEnv?]> = {
    'kolla-ansible': (ssl_ca_file) => [
      { DEFAULT: { transport_url: at('127.0.0.1', '/') }, oslo_messaging_rabbit: { ssl: true, ssl_ca_file } },
    ],
    'OpenStack-Ansible': (ca) => [
      { DEFAULT: { transport_url: at('127.0.0.1', `?ssl=1&ssl_version=TLSv1_2&ssl_ca_file=${ca}`) } },
    ],
    'telemetry-operator': (ca) => [
      { DEFAULT: { transport_url: at('127.0.0.1', '?ssl=1') } },
      { SSL_CERT_FILE: ca },
    ],
  };
  const complaint = async (conf: Conf, env?: NodeJS.ProcessEnv) =>
    /RabbitMQ cannot be reached[^"]*/.exec((await newSite(conf).run(['doctor', '--json'], env)).stdout)?.[0];
  const expectToConnect = async (conf: Conf, env?: NodeJS.ProcessEnv) => {
    const processor = newSite(conf).start(['processor'], env);
    await processor.printed(/RabbitMQ is connected/);
    await processor.kill();
  };

  it.each(Object.entries(FORMS))('as %s writes it is reached over TLS, or not at all', async (_, form) => {
    await expectToConnect(...form(server.certFile));
    expect(await complaint(...form(stranger.certFile))).toMatch(/self.signed certificate/);
  });

  it('must have a certificate for the configured host, unless an option says otherwise', async () => {
    const transport_url = at('localhost', `?ssl=1&ssl_ca_file=${server.certFile}`);
    expect(await complaint({ DEFAULT: { transport_url } })).toMatch(/does not match certificate/);
    await expectToConnect({
      DEFAULT: { transport_url },
      oslo_messaging_rabbit: { ssl_enforce_hostname_verification: false },
    });
  });

  it("is reached without TLS if the URL overrides the section's ssl", () =>
    expectToConnect({
      DEFAULT: { transport_url: `${broker.transportUrl}?ssl=0` },
      oslo_messaging_rabbit: { ssl: true },
    }));
});
