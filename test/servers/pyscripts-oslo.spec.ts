import { join } from 'node:path';
import { PYTHON_OPTIONS, PythonRunner } from '@margay/python';
import { DataFrame, DataPoint, parseFields } from '@margay/sdk';
import { silentLogger } from '../support/in-process/plugin-context';
import { scratchFolders } from '../support/scratch';
import { pythonExecutable } from '../support/servers';

const folder = scratchFolders()({
  'cloudkitty.conf': `[DEFAULT]
host = rater
[collect]
period = 1800
[collector_gnocchi]
auth_section = ks_auth
[ks_auth]
auth_type = v3password
auth_url = http://127.0.0.1:9/v3
username = cloudkitty
user_domain_id = default
password = pa$$word
`,
  'broken.conf': '[ks_auth]\npassword hunter2\n',
});
const runners: PythonRunner[] = [];
afterAll(() => Promise.all(runners.map((runner) => runner.stop())));

function runnerWith(...files: string[]) {
  const interpreter = pythonExecutable('cloudkitty', 'python');
  const { values } = parseFields(PYTHON_OPTIONS, { interpreter });
  const oslo_config_files = files.map((file) => join(folder, file));
  runners.push(new PythonRunner({ ...values, oslo_config_files }, silentLogger));
  return runners.at(-1)!;
}

/** What the script's `expression` gives, or the name of its error, as a script that catches errors would see it. */
async function valueOf(runner: PythonRunner, expression: string, before = 'pass') {
  const source = `from oslo_config import cfg
from keystoneauth1 import loading
CONF = cfg.CONF
${before}
try:
    value = repr(${expression})
except Exception as error:
    value = type(error).__name__
data['usage']['vm'][0]['metadata']['value'] = value`;
  const frame = new DataFrame({ begin: 0, end: 3600 }, [['vm', [new DataPoint({ unit: 'vm', qty: 1 })]]]);
  const [rated] = await runner.runScripts([{ frame, scripts: [{ label: 'script', source }] }]);
  return rated!.points('vm')[0]!.metadata.value;
}

const loaded = runnerWith('cloudkitty.conf');

test.each([
  ['CONF.host', "'rater'"],
  ['CONF.ks_auth.password', "'pa$word'"],
  ["CONF['ks_auth']['username']", "'cloudkitty'"],
  ['CONF.collect.period', "'1800'"],
  ['CONF.ks_auth.absent', 'NoSuchOptError'],
  ['CONF.absent', 'NoSuchOptError'],
  ["loading.load_auth_from_conf_options(CONF, 'collector_gnocchi').auth_url", "'http://127.0.0.1:9/v3'"],
  ["loading.load_session_from_conf_options(CONF, 'collector_gnocchi').verify", 'True'],
])('with the real oslo.config, %s is %s', async (expression, value) => {
  expect(await valueOf(loaded, expression)).toBe(value);
});

test('a script may still register an option, with its own type', async () => {
  const register = "CONF.collect.period; CONF.register_opt(cfg.IntOpt('period'), 'collect')";
  expect(await valueOf(loaded, 'CONF.collect.period', register)).toBe('1800');
});

test('without the option there is nothing to read', async () => {
  expect(await valueOf(runnerWith(), 'CONF.ks_auth.username')).toBe('NoSuchOptError');
});

test.each([
  ['missing.conf', /cannot be loaded: .*missing\.conf/],
  ['broken.conf', /cannot be loaded: .*broken\.conf:2$/],
])('%s holds rating back, and no line of it is quoted', async (file, message) => {
  await expect(valueOf(runnerWith(file), '1')).rejects.toThrow(message);
});
