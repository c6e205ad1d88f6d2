import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { API_SECTIONS } from '@margay/api';
import { pythonExecutable, START_TIMEOUT_MS } from '../support/servers';
import { stubSites } from '../support/in-process/stub-site';

const { load, scratch } = stubSites();
const run = async (program, args) =>
  execFileSync(await pythonExecutable('cloudkitty', program), args, { encoding: 'utf8', stdio: 'pipe' });

const READ_OPTIONS = `
import json, sys
from oslo_config import cfg
for path in sys.argv[1:]:
    conf = cfg.ConfigOpts()
    conf.register_opt(cfg.StrOpt('host'))
    options = [cfg.StrOpt('text'), cfg.StrOpt('password'), cfg.ListOpt('list'), cfg.DictOpt('map'), cfg.BoolOpt('flag')]
    conf.register_opts(options, 'fetcher_stub')
    conf(['--config-file', path])
    print(json.dumps({name: value for name, value in conf.fetcher_stub.items() if value is not None}))
`;

const FORMS = [
  'text: a=b\npassword=c:d',
  'text = " a "\npassword = \'b"',
  'text = "a" and "b"',
  'password = a#b ;c # d\n;text = e',
  'text = a\n   b\n\tc\n\nflag = On',
  'list = a , b,\n  c,',
  'map = a:b, c : d:e',
  'text = a\n[other]\ntext = b\n[Fetcher_Stub]\nflag = NO',
  'password = $$a\\$b$1 $ ${}',
  'password = p\ntext = $password/${host}/$fetcher_stub.password\n[DEFAULT]\nhost = h',
];

it(
  'reads values as oslo.config does',
  async () => {
    const texts = FORMS.map((form) => `[fetcher_stub]\n${form}`);
    const files = texts.map((text) => join(scratch({ 'a.conf': text }), 'a.conf'));
    const expected = (await run('python', ['-c', READ_OPTIONS, ...files])).trim().split('\n');

    for (const [index, text] of texts.entries()) {
      expect((await load({ 'site.conf': text })).fetcher.options).toEqual(JSON.parse(expected[index]));
    }
  },
  START_TIMEOUT_MS,
);

it(
  "accepts CloudKitty's whole sample configuration, and warns of the stores that Margay lacks",
  async () => {
    const namespaces = [
      'cloudkitty.common.config',
      'keystonemiddleware.auth_token',
      'oslo.concurrency',
      'oslo.db',
      'oslo.log',
      'oslo.messaging',
      'oslo.middleware',
      'oslo.policy',
    ];
    const sample = await run(
      'oslo-config-generator',
      namespaces.flatMap((name) => ['--namespace', name]),
    );
    const defaults = sample.replace(/^#(?!metrics_conf|collector )(\w+ = (?!<))/gm, '$1');
    const overrides = { fetcher: { backend: 'source' } };

    const { warnings, storage } = await load(
      { 'site.conf': defaults },
      { appSections: API_SECTIONS, overrides },
    );

    expect(storage.descriptor.name).toBe('influxdb');
    // The libraries gain options with each release, and those get a warning too.
    const libraries = /\[(DEFAULT|database|oslo_\w+|keystone_authtoken|healthcheck)\]/;
    expect(warnings.filter((warning) => !libraries.test(warning))).toEqual([
      expect.stringContaining('[storage_gnocchi] is for a store that Margay cannot read'),
      expect.stringContaining('[storage_loki] is for a store that Margay cannot read'),
    ]);
  },
  START_TIMEOUT_MS,
);
