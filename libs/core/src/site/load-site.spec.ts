import fc from 'fast-check';
import { join } from 'node:path';
import { field } from '@margay/sdk';
import { encode } from 'iconv-lite';
import { stubSites } from '../../../../test/support/in-process/stub-site';
import { listConfigFiles } from '../config/config-files';
import { Findings } from '../config/findings';
import { parseIni } from '../config/ini';
import { loadSite } from './load-site';

const { load, faultsOf, scratch } = stubSites();
const optionsOf = async (lines) => (await load({ 'site.conf': `[fetcher_stub]\n${lines}` })).fetcher.options;

describe('the syntax of the configuration file', () => {
  it.each([
    ['text: a=b', { text: 'a=b' }],
    ['text=a:b', { text: 'a:b' }],
    ['text = " a "', { text: ' a ' }],
    ['text = \'a"', { text: '\'a"' }],
    ['# text = a\n; text = b\n  # text = c', { text: undefined }],
    ['password = a#b ;c', { password: 'a#b ;c' }],
    ['text = a\n  b\n\nflag = TRUE', { text: 'a\nb', flag: true }],
    ['  text = a\n  flag = no', { text: 'a', flag: false }],
    ['list = a, b,\n\tc\n\t# d\n\te', { list: ['a', 'b', 'c', 'e'] }],
    ['map = job:node,env:a:b', { map: { job: 'node', env: 'a:b' } }],
    ['text = a\n[other]\n[FETCHER_STUB]\ntext = b', { text: 'b' }],
    ['text = a\ntext =\nflag = ""', { text: undefined, flag: undefined }],
    ['password = a$$b\\$c$1$', { password: 'a$b$c$1$' }],
    ['password = p\ntext = $password-${host}-$collect.period\n[DEFAULT]\nhost = h', { text: 'p-h-3600' }],
    ['text = own\nauth_section = Shared\n[shared]\ntext = far\npassword = p', { text: 'own', password: 'p' }],
  ])('reads %j', async (lines, options) => {
    expect(await optionsOf(lines)).toMatchObject(options);
  });

  it.each([
    ['UTF-8 with a mark', Buffer.from('\ufeff[collect]\r\n# 周期\r\nperiod = 600')],
    ['UTF-16', encode('[collect]\r\nperiod = 600\r\n', 'utf-16le', { addBOM: true })],
    ['a code page in a comment', encode('[collect]\r# période\rperiod = 600', 'latin1')],
  ])('reads %s', async (_name, bytes) => {
    expect((await load({ 'site.conf': bytes })).settings.collect.period).toBe(600);
  });

  it('keeps any quoted one-line value as it is', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (value) => {
        expect(parseIni(`[s]\nkey = "${value}"`, 'f', new Findings())[0].options[0].value).toBe(value);
      }),
      { seed: 1 },
    );
  });
});

describe('layers', () => {
  it('puts folders over files, the environment over those, and overrides over all', async () => {
    const { settings } = await load(
      {
        'site.conf': '[collect]\nperiod = 1\nwait_periods = 1\nscope_key = file',
        'conf.d/b.conf': '[collect]\nperiod = 3',
        'conf.d/a.conf': '[collect]\nperiod = 2',
        'conf.d/c.conf.bak': '[collect]\nperiod = 4',
      },
      {
        env: { OS_COLLECT__WAIT_PERIODS: '0', OS_COLLECT__SCOPE_KEY: 'env', OS_DEFAULT__DEBUG: 'true' },
        overrides: { collect: { scope_key: '$flag' } },
      },
    );
    expect(settings.collect).toMatchObject({ period: 3, wait_periods: 0, scope_key: '$flag' });
    expect(settings.DEFAULT.debug).toBe(true);
  });

  it('takes a relative path from the file that set it', async () => {
    const { fetcher, folder, configFolders } = await load({
      'site.conf': '[DEFAULT]\nstate_path = state',
      'conf.d/a.conf': '[fetcher_stub]\nfile = ca.pem\nfiles = ../a, /b, $state_path/c',
    });
    expect(fetcher.options).toMatchObject({
      file: join(folder, 'conf.d/ca.pem'),
      files: [join(folder, 'a'), '/b', join(folder, 'state/c')],
    });
    expect(configFolders).toEqual([join(folder, 'conf.d'), folder]);
  });

  it('looks in the usual places only when no file is named', () => {
    const HOME = scratch({ '.margay/margay.conf': '', 'margay.conf.d/a.conf': '', 'cloudkitty.conf': '' });
    const list = (configFiles) =>
      listConfigFiles({ configFiles, configDirs: [], env: { HOME } }, new Findings());
    expect(list([])).toEqual([join(HOME, '.margay/margay.conf'), join(HOME, 'margay.conf.d/a.conf')]);
    expect(list(['/a.conf'])).toEqual(['/a.conf']);
  });

  it('says what to do when there is no configuration, or the named file is missing', async () => {
    const none = { configFiles: [], configDirs: [], env: {}, searchDefaultFiles: false };
    await expect(loadSite(none)).rejects.toThrow(/--config-file.*margay demo/);
    const missing = join(scratch(), 'a.conf');
    await expect(loadSite({ ...none, configFiles: [missing] })).rejects.toMatchObject({
      faults: [`${missing}: cannot be read: there is no such file`],
    });
  });

  it.each([
    ['backend = sqlalchemy\nversion = 1', 'sql'],
    ['backend =', 'sql'],
    ['backend =\n[storage_influxdb]', 'influxdb'],
    ['backend = sql\n[storage_influxdb]', 'sql'],
  ])('selects the store for %j', async (lines, name) => {
    const { storage, warnings } = await load({ 'site.conf': `[storage]\n${lines}` });
    expect([storage.descriptor.name, warnings]).toEqual([name, []]);
  });
});

describe('faults', () => {
  it('are all reported at once, each with its place', async () => {
    const appSections = [
      { name: 'api', options: { port: field.integer(), key: field.text({ required: true }) } },
    ];
    const conf =
      '[collect]\nperiod = 1h\nwait_periods = 2 # two\n[api]\nport = x\nkeys = 1\n[fetcher_stub]\nurl = http://a\nfile = b';
    const files = { 'site.conf': conf, 'metrics.yml': 'metrics:\n  cpu: {}' };
    expect(await faultsOf(files, { appSections, env: { OS_DEFAULT__DEBUG: 'maybe' } })).toEqual([
      "OS_DEFAULT__DEBUG: [DEFAULT] debug must be true or false (found 'maybe')",
      "site.conf:2: [collect] period must be a whole number (found '1h')",
      "site.conf:3: [collect] wait_periods must be a whole number (found '2 # two'); a comment needs a line of its own",
      "site.conf:5: [api] port must be a whole number (found 'x')",
      'site.conf:4: [api] key is required',
      'site.conf:7: [fetcher_stub] give url or file, not both',
      "metrics.yml:2: metric 'cpu': unit is required",
      'warning: site.conf:6: [api] keys is not a known option and is ignored; did you mean key?',
    ]);
  });

  it.each([
    ['hunter2', "expected 'option = value'"],
    ['[hunter2', 'a section begins with its name in brackets'],
    ['pin = hunter2', 'pin must be a whole number'],
    ['password = a$hunter2', 'write $$ for a dollar sign'],
    ['url = ftp://me:hunter2@host', "(found 'ftp://***@host')"],
    ['url = ftp://me:a/hunter2@host?token=hunter2', "(found 'ftp://***@host?***')"],
    ['url = ftp://$password\npassword = hunter2', "(found 'ftp://$password')"],
    ['flag = true\n  password = hunter2', "(found 'true...')"],
    ['text = $text', 'lead in a circle'],
    ['auth_section = nowhere', 'names the section [nowhere], which does not exist'],
  ])('name the line of %j but no secret', async (lines, reason) => {
    const faults = await faultsOf({ 'site.conf': `[fetcher_stub]\n${lines}` });
    expect(faults[0]).toMatch(/^site\.conf:2: /);
    expect(faults[0]).toContain(reason);
    expect(faults.join()).not.toContain('hunter2');
  });

  it('include a database that Margay cannot use', async () => {
    const faults = await faultsOf({ 'site.conf': '[database]\nconnection = postgresql://me:hunter2@db/a' });
    expect(faults).toEqual([expect.stringContaining('site.conf:2: [database] connection must look like')]);
    expect(faults[0]).not.toContain('hunter2');
  });

  it('include a value whose encoding cannot be told', async () => {
    expect(await faultsOf({ 'site.conf': encode('[fetcher_stub]\npassword = é', 'latin1') })).toEqual([
      'site.conf: cannot be read: line 2 is not UTF-8 text; save the file as UTF-8',
    ]);
  });
});

describe('unknown options', () => {
  it('get one warning each, with the nearest name', async () => {
    const conf =
      '[DEFAULT]\nverbose = 1\nperiod = 1\n[collect]\nwait_period = 1\nwait_period = 2\n[output]\na = 1\nb = 2\n[colect]\n__proto__ = 1';
    expect((await load({ 'site.conf': conf })).warnings.toSorted()).toEqual([
      'site.conf:10: [colect] is not a known section and is ignored; did you mean collect?',
      'site.conf:2: [DEFAULT] verbose is not a known option and is ignored',
      'site.conf:3: [DEFAULT] period is not a known option and is ignored; it belongs in [collect]',
      'site.conf:6: [collect] wait_period is not a known option and is ignored; did you mean wait_periods?',
      'site.conf:7: [output] is not a known section and is ignored',
    ]);
  });

  it("leave out OpenStack's standard ones, and those of plugins that are not selected", async () => {
    const conf = `[DEFAULT]\nlog_dir = /var/log\nuse_syslog = false\n[database]\nmax_retries = -1
[orchestrator]\ncoordination_url = redis://a\n[oslo_messaging_rabbit]\nssl = true\n[state]
[collector_gnocchi]\nauth_section = credentials\n[credentials]\nusername = a`;
    expect((await load({ 'site.conf': conf })).warnings).toEqual([]);
  });
});

describe("deployers' files", () => {
  it('have their valid options listed as unused, and no warning', async () => {
    const conf = `[database]\nconnection = mysql://a@db/b?charset=utf8\nmax_retries = -1
[oslo_messaging_rabbit]\nrabbit_quorum_queue = true\n[keystone_authtoken]\nregion_name = One`;
    const appSections = [{ name: 'keystone_authtoken', options: { auth_url: field.text() } }];
    const { warnings, unusedOptions } = await load({ 'site.conf': conf }, { appSections });
    expect(warnings).toEqual([]);
    expect(unusedOptions.toSorted()).toEqual([
      '[database] connection?charset',
      '[database] max_retries',
      '[keystone_authtoken] region_name',
      '[oslo_messaging_rabbit] rabbit_quorum_queue',
    ]);
  });

  it.each([
    ['[oslo_messaging_rabbit]\nrabbit_use_ssl = true', /rabbit_use_ssl is about TLS/],
    ['[database]\nconnection = mysql://a@db/b?ssl_ca=/absent.pem', /absent.pem cannot be read/],
    ['[database]\nconnection = mysql://a@db/b\nconnection_parameters = tls=1', /tls is about TLS/],
    ['[DEFAULT]\ntransport_url = rabbit://mq/?ssl=1&ssl_cert_file=/absent.pem', /TLS cannot be set up/],
    ['[storage]\nbackend = loki', /loki store.*--points-from URL/],
    ['[storage]\nbackend = hybrid', /hybrid store.*--points-from URL/],
  ])('stop the start for %j', async (conf, reason) => {
    expect(await faultsOf({ 'site.conf': conf })).toEqual([expect.stringMatching(reason)]);
  });

  it.each([
    [
      '[collect]\nscope_key = project_id  # note',
      /scope_key: what looks like a comment is part of the value/,
    ],
    ['[storage_loki]\nurl = https://loki', /--points-from URL/],
  ])('get a warning for %j', async (conf, reason) => {
    expect((await load({ 'site.conf': conf })).warnings).toEqual([expect.stringMatching(reason)]);
  });

  it.each(['\u00a0\u00a0cpu: {unit: s}', '  cpu:\u00a0{unit: s}', '  cpu:\n   \u00a0unit: s\n    factor: 1'])(
    'have the no-break space in %j named',
    async (lines) => {
      expect(await faultsOf({ 'site.conf': '', 'metrics.yml': `metrics:\n${lines}` })).toEqual([
        expect.stringMatching(/^metrics.yml:[23]: this line has a no-break space/),
      ]);
    },
  );
});
