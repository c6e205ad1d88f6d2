import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { HASHMAP } from '../support/api-client';
import { openCloudKittyCommand } from '../support/clients/cloudkitty-command';
import { hour, hourlyUsage } from '../support/data/hourly-usage';
import { testSites } from '../support/margay';
import { hourFrame, point } from '../support/data/pushed-bill';
import { KEYSTONE_PASSWORD, pythonExecutable, START_TIMEOUT_MS, startKeystone } from '../support/servers';

const CLIENTS = [
  { environment: 'client', project: 'alpha' },
  { environment: 'client-4.6', project: 'beta' },
] as const;
const THAT_DAY = `-b ${hour(0)} -e ${hour(23)}`;

const makeSite = testSites();
let keystone, site, admin;

function useQuantity(quantity: string) {
  const quantities = Object.fromEntries(CLIENTS.map(({ project }) => [keystone.projects[project], quantity]));
  site.write({ 'usage.jsonl': hourlyUsage(quantities, 3) });
}

beforeAll(async () => {
  keystone = await startKeystone();
  site = makeSite(
    { DEFAULT: { auth_strategy: 'keystone' }, keystone_authtoken: keystone.credentials('cloudkitty') },
    {
      'metrics.yml':
        'metrics:\n  usage: {alt_name: instance, unit: instance, groupby: [id], metadata: [flavor]}\n',
    },
  );
  const api = await site.api();
  admin = api.withHeaders({ 'x-auth-token': await keystone.token('admin', 'admin') });
  await keystone.register('rating', 'cloudkitty', api.url);
  await admin.priceFlat({ instance: '0.5' });
  useQuantity('1');
  await site.rate(hour(3));
}, START_TIMEOUT_MS);
afterAll(() => keystone?.stop());

describe.each(CLIENTS)('the cloudkitty command of $environment', ({ environment, project }) => {
  let cloudkitty, scopeId;
  const one = async (words, ...more) => (await cloudkitty.table(words, ...more))[0];
  const rates = async () =>
    (await cloudkitty.table(`summary get ${THAT_DAY} -g time --filter project_id:${scopeId}`)).map(
      (row) => row.Rate,
    );

  beforeAll(() => {
    scopeId = keystone.projects[project];
    const login = Object.entries(keystone.credentials('admin')).map(([name, value]) => [
      `OS_${name.toUpperCase()}`,
      value,
    ]);
    cloudkitty = openCloudKittyCommand(environment, {
      ...Object.fromEntries(login),
      HOME: site.folder,
      OS_RATING_API_VERSION: '2',
    });
  });
  afterAll(() => cloudkitty.close());

  it.each([1, 2])('manages modules in API version %i', async (version) => {
    const module = `--os-rating-api-version ${version} module`;
    expect(await one(`${module} enable pyscripts`)).toMatchObject({ Module: 'pyscripts', Enabled: true });
    expect(await one(`${module} set priority pyscripts ${version + 2}`)).toMatchObject({
      Priority: version + 2,
    });
    await cloudkitty.run(`${module} disable pyscripts`);
    expect(await cloudkitty.table(`${module} list`)).toContainEqual({
      Module: 'pyscripts',
      Enabled: false,
      Priority: version + 2,
    });
  });

  it('manages hashmap rules', async () => {
    const service = (await one(`hashmap service create ${project}`))['Service ID'];
    const group = (await one(`hashmap group create ${project}`))['Group ID'];
    const field = (await one(`hashmap field create ${service} flavor`))['Field ID'];
    const mapping = (
      await one(`hashmap mapping create --field-id ${field} -g ${group} -t flat --value small 0.1`)
    )['Mapping ID'];
    expect(await cloudkitty.table(`hashmap group mappings get ${group}`)).toMatchObject([
      { 'Mapping ID': mapping, Value: 'small', Cost: '0.1000000000000000000000000000' },
    ]);
    const refused = await cloudkitty.attempt(`hashmap mapping update --cost 2 ${mapping}`);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('only the attribute [end]') });

    const threshold = (await one(`hashmap threshold create -s ${service} -t rate 10 0.9`))['Threshold ID'];
    await cloudkitty.run(`hashmap threshold update --cost 0.8 ${threshold}`);
    expect(await one(`hashmap threshold list -s ${service}`)).toMatchObject({
      Level: '10.00000000',
      Cost: '0.8000000000000000000000000000',
    });

    await cloudkitty.run(`hashmap mapping delete ${mapping}`);
    expect(await cloudkitty.table(`hashmap mapping list --field-id ${field}`)).toEqual([]);
    await cloudkitty.run(`hashmap service delete ${service}`);
  });

  it('manages scripts', async () => {
    const id = (await one(`pyscript create ${project}`, 'data = data'))['Script ID'];
    expect(await one(`pyscript get ${id}`)).toMatchObject({ Name: project, Data: 'data = data' });
    await cloudkitty.run(`pyscript delete ${id}`);
    expect(await cloudkitty.table('pyscript list')).toEqual([]);
  });

  if (environment === 'client') {
    it('ends a running mapping and a running script', async () => {
      const service = (await one('hashmap service create ending'))['Service ID'];
      const mapping = (await one(`hashmap mapping create -s ${service} -t rate 2`))['Mapping ID'];
      await cloudkitty.run(`hashmap mapping update --end 2999-01-01T12:00:00 ${mapping}`);
      expect((await admin.ok('GET', `${HASHMAP}/mappings/${mapping}`)).body.end).toBe('2999-01-01T12:00:00');
      const script = (await one('pyscript create ending', 'data = data'))['Script ID'];
      await cloudkitty.run(`pyscript update --end 2999-01-01T12:00:00 ${script}`);
      const stored = await admin.ok('GET', `/v1/rating/module_config/pyscripts/scripts/${script}`);
      expect(stored.body.end).toBe('2999-01-01T12:00:00');
      await cloudkitty.run(`pyscript delete ${script}`);
    });
  }

  it('reads summaries, and a member gets their own whatever they ask for', async () => {
    expect(await rates()).toEqual([0.5, 0.5, 0.5]);
    const member = `--os-username ${project} --os-project-name ${project}`;
    const other = keystone.projects[project === 'alpha' ? 'beta' : 'alpha'];
    expect(
      await cloudkitty.table(`${member} summary get ${THAT_DAY} -g project_id --filter project_id:${other}`),
    ).toMatchObject([{ 'Project id': scopeId, Qty: 3, Rate: 1.5 }]);
  });

  it('reads the v1 reports', async () => {
    const v1 = '--os-rating-api-version 1';
    expect(await cloudkitty.table(`${v1} summary get ${THAT_DAY} -t ${scopeId} -g res_type`)).toMatchObject([
      { 'Resource Type': 'instance', Rate: '1.5' },
    ]);
    expect(await cloudkitty.run(`${v1} total get ${THAT_DAY} -t ${scopeId} -f value`)).toBe('1.5\n');
    expect(await cloudkitty.table(`${v1} dataframes get ${THAT_DAY} -p ${scopeId}`)).toHaveLength(3);
    expect(await cloudkitty.run(`report tenant list ${THAT_DAY} -f value`)).toContain(scopeId);
  });

  it('adds and gets dataframes', async () => {
    const frame = hourFrame(0, { support: [point('2', '30.1', { project_id: scopeId }, { kind: 'phone' })] });
    site.write({ 'frames.json': JSON.stringify({ dataframes: [frame] }) });
    await cloudkitty.run('dataframes add', join(site.folder, 'frames.json'));
    const query = `-b 2024-01-01T00:00:00Z -e 2024-01-02T00:00:00Z --filter project_id:${scopeId}`;
    expect(await cloudkitty.table(`dataframes get ${query}`)).toMatchObject([
      { 'Metric Type': 'support', Quantity: 2, Price: 30.1, Metadata: 'kind="phone"' },
    ]);
  });

  it('resets a scope and reprocesses a period', async () => {
    expect(await one(`scope state get --scope-id ${scopeId}`)).toMatchObject({
      'Scope ID': scopeId,
      State: hour(2),
    });
    // More usage would be billed unasked; less takes a person.
    useQuantity('0.2');
    await cloudkitty.run(`scope state reset --scope-id ${scopeId} ${hour(2)}`);
    const window = `--start-reprocess-time ${hour(0)} --end-reprocess-time ${hour(0)}`;
    await cloudkitty.run(`tasks reprocessing create --scope-id ${scopeId} ${window} --reason backfill`);
    await site.rate(hour(3));
    expect(await rates()).toEqual([0.1, 0.5, 0.1]);
    expect(await cloudkitty.table(`tasks reprocessing get --scope-id ${scopeId}`)).toMatchObject([
      { Reason: 'backfill', 'Current reprocessing time': '2026-11-02T00:00:00' },
    ]);
  });

  it('maps a metric and switches a collector', async () => {
    expect(await one('collector-mapping create disk prometheus')).toEqual({
      Service: 'disk',
      Collector: 'prometheus',
    });
    await cloudkitty.run('collector-mapping delete disk');
    expect(await one('collector enable prometheus')).toEqual({ Collector: 'prometheus', State: true });
    expect(await one('info metric get instance')).toMatchObject({ Unit: 'instance' });
  });
});

it("passes CloudKitty's Tempest suite", async () => {
  site.write({
    'tempest.conf': `[DEFAULT]
log_file = ${join(site.folder, 'tempest.log')}
[auth]
admin_username = admin
admin_password = ${KEYSTONE_PASSWORD}
admin_project_name = admin
admin_domain_name = Default
[identity]
uri_v3 = ${keystone.authUrl}
[service_available]
neutron = false
`,
  });
  const { stderr } = await promisify(execFile)(
    pythonExecutable('client', 'python'),
    ['-m', 'unittest', 'discover', '-v', '-s', 'cloudkitty_tempest_plugin.tests.api'],
    { cwd: site.folder, env: { PATH: process.env.PATH, HOME: site.folder, TEMPEST_CONFIG_DIR: site.folder } },
  );
  for (const name of ['cloudkitty', 'hashmap', 'pyscript']) expect(stderr).toContain(`test_${name}_api`);
  // The suite itself always skips its test of rated tenants.
  expect(stderr).toMatch(/\nRan \d\d tests in .*\n\nOK \(skipped=1\)\n/);
});
