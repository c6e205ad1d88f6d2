import { createHash } from 'node:crypto';
import {
  DataFrame,
  DataPoint,
  formatTime,
  isReply,
  parseFields,
  parseTime,
  type RatingModule,
  type Reply,
} from '@margay/sdk';
import { createPlugin, RATING_CHECKS } from '@margay/testkit';
import { openPluginContext } from '../../../test/support/in-process/plugin-context';
import plugin from './index';

const NOW = parseTime('2030-01-01');
const HOUR = 3600;
const signal = new AbortController().signal;
const forEachPoint = (statement: string) =>
  `for points in data['usage'].values():\n  for p in points:\n    ${statement}\n`;
const ADD_QTY = forEachPoint("p['rating']['price'] += p['vol']['qty']");
const DOUBLE = forEachPoint("p['rating']['price'] *= 2");

let opened: Awaited<ReturnType<typeof openPluginContext>>;
let pyscripts: RatingModule;
beforeEach(async () => {
  opened = await openPluginContext(plugin, { now: () => NOW });
  pyscripts = createPlugin(plugin, {}, opened.context);
});
afterEach(async () => {
  await pyscripts.stop!();
  await opened.close();
});

async function call(method: string, given: object = {}, userId = 'ann') {
  const member = method === 'GET' ? 'script_id' in given : method !== 'POST';
  const route = pyscripts.routes!().find(
    (r) => r.method === method && r.path.endsWith(':script_id') === member,
  )!;
  const { values, faults } = parseFields(route.input!, given);
  if (faults.length > 0) throw new Error(faults.map(({ path, reason }) => `${path} ${reason}`).join());
  const caller = { userId, projectId: null, roles: [], isAdmin: true };
  const answer = await route.handle(values, {
    caller,
    url: '/scripts',
    rootUrl: '',
    pathParameters: {},
    signal,
  });
  const body = isReply(answer) ? answer.body : answer;
  if (route.output) expect(parseFields(route.output, body).faults).toEqual([]);
  return body as { script_id: string; scripts: object[]; checksum: string };
}

async function prices(hours: number[], revision?: number) {
  const context = { scopeId: 'a', revision: revision ?? (await opened.context.revisions.current()), signal };
  const requests = hours.map((hour) => {
    const period = { begin: NOW + hour * HOUR, end: NOW + (hour + 1) * HOUR };
    return {
      context,
      frame: new DataFrame(period, [['ip', [new DataPoint({ unit: 'ip', qty: 3, price: 1 })]]]),
    };
  });
  return (await pyscripts.rateBatch!(requests)).map((frame) => frame.points('ip')[0]!.price.toString());
}

const at = (hour: number) => formatTime(NOW + hour * HOUR);

test('scripts run oldest first, in the periods of their lifetimes', async () => {
  await call('POST', { name: 'z', data: ADD_QTY, end: at(2) });
  await call('POST', { name: 'a', data: DOUBLE, start: at(1), end: at(3) });
  expect(await prices([-1, 0, 3, 1, 2])).toEqual(['1', '4', '1', '8', '2']);
});

test('a revision gives the scripts as they stood', async () => {
  const { script_id } = await call('POST', { name: 's', data: ADD_QTY, start: at(1) });
  await call('PUT', { script_id, name: 's', data: DOUBLE });
  await call('DELETE', { script_id });
  const last = await opened.context.revisions.current();
  expect((await Promise.all([2, 1, 0].map((back) => prices([1], last - back)))).flat()).toEqual([
    '4',
    '2',
    '1',
  ]);
});

test('a running script can only be ended, and its history is kept', async () => {
  const { checksum, ...script } = await call('POST', { name: 's', data: '# é' });
  expect(checksum).toBe(createHash('sha512').update('# é').digest('hex'));
  await expect(call('PUT', { ...script, data: DOUBLE })).rejects.toThrow(/only the attribute \[end\]/);
  await expect(call('PUT', { ...script, checksum })).rejects.toThrow(/checksum is read-only/);
  for (const user of ['bob', 'eve']) {
    expect(await call('PUT', { ...script, end: at(5) }, user)).toMatchObject({
      created_by: 'ann',
      updated_by: 'bob',
    });
  }

  const { script_id } = script;
  await call('DELETE', { script_id }, 'cy');
  await expect(call('GET', { script_id })).rejects.toMatchObject({ kind: 'not-found' });
  await expect(call('DELETE', { script_id })).rejects.toMatchObject({ kind: 'not-found' });
  expect((await call('GET')).scripts).toEqual([]);
  const [deleted] = (await call('GET', { deleted: true, no_data: true })).scripts;
  expect(deleted).toMatchObject({ script_id, checksum, deleted_by: 'cy' });
  expect(deleted).not.toHaveProperty('data');
});

test('a name belongs to one live script', async () => {
  const first = await call('POST', { name: 's', data: '' });
  const { script_id } = await call('POST', { name: 't', data: '', start: at(1) });
  await expect(call('POST', { name: 's', data: '' })).rejects.toMatchObject({ kind: 'conflict' });
  await expect(call('PUT', { script_id, name: 's' })).rejects.toMatchObject({ kind: 'conflict' });
  await call('DELETE', { script_id: first.script_id });
  expect(await call('PUT', { script_id, name: 's' })).toMatchObject({ name: 's' });
});

test('a syntax error is refused, on update too', async () => {
  const refusal = { kind: 'invalid', message: expect.stringMatching(/Script s is not valid Python: line 2/) };
  await expect(call('POST', { name: 's', data: 'a = 1\nprint "a"' })).rejects.toMatchObject(refusal);
  const { script_id } = await call('POST', { name: 's', data: DOUBLE, start: at(1) });
  await expect(call('PUT', { script_id, name: 's', data: '\nif' })).rejects.toMatchObject(refusal);
  expect(await prices([1])).toEqual(['2']);
});

test('a failure names the scope, the period and the line', async () => {
  await call('POST', { name: 'late', data: 'pass\n1 / 0', start: at(1) });
  await expect(prices([0, 1, 2])).rejects.toThrow(
    /^scope a at 2030-01-01T01:00:00Z: script late failed:[^]*line 2/,
  );
});

test('with no script in force, Python is not needed', async () => {
  await call('POST', { name: 's', data: DOUBLE, start: at(1) });
  await pyscripts.stop!();
  pyscripts = createPlugin(plugin, { interpreter: '/absent/python' }, opened.context);
  expect(await prices([0])).toEqual(['1']);
  await expect(prices([1])).rejects.toMatchObject({ kind: 'unavailable' });
});

test.each(RATING_CHECKS)('$name', async ({ run }) => {
  await call('POST', { name: 's', data: ADD_QTY, start: '2000-01-01', force: true });
  await run({
    usage: [{ type: 'volume', unit: 'GiB', metadata: { tier: 'gold' } }],
    expectedPrice: (point) => point.price.plus(point.qty),
    revision: await opened.context.revisions.current(),
    create: () => createPlugin(plugin, {}, opened.context),
    createFailing: () => createPlugin(plugin, { interpreter: '/absent/python' }, opened.context),
  });
});

describe("a script that reads oslo.config's configuration", () => {
  const data = 'from oslo_config import cfg\nuser = cfg.CONF.nova.username\n';
  const review = { window: { begin: NOW, end: NOW + HOUR }, metrics: [], scopeIds: [], usage: [], signal };
  const upload = async (module: RatingModule, script: object) => {
    const route = module.routes!().find(({ method }) => method === 'POST')!;
    const caller = { userId: 'ann', projectId: null, roles: [], isAdmin: true };
    const request = { caller, url: '/scripts', rootUrl: '', pathParameters: {}, signal };
    return ((await route.handle(parseFields(route.input!, script).values, request)) as Reply).headers;
  };

  test('is warned of at upload and import, and doubted until the files are named', async () => {
    expect((await upload(pyscripts, { name: 'nova', data }))?.warning).toContain('oslo_config_files');
    const notes: string[] = [];
    const source = { rows: async () => [], merge: async () => undefined, note: notes.push.bind(notes) };
    await pyscripts.importCloudKitty!(source);
    expect(notes).toEqual([expect.stringMatching(/'nova' reads oslo_config.*oslo_config_files/)]);
    expect(await pyscripts.doubts!(review)).toMatchObject([{ code: 'script-config-empty' }]);
    expect(await pyscripts.diagnose!(review)).toMatchObject([{ severity: 'problem' }]);

    const configured = createPlugin(plugin, { oslo_config_files: '/etc/cloudkitty.conf' }, opened.context);
    expect(await configured.doubts!(review)).toEqual([]);
  });

  test.each([
    ['loads it by itself', `${data}cfg.CONF(['--config-file', 'own.conf'])\n`],
    ['names it in a comment', '# Unlike before, no oslo_config.cfg.CONF is read.\n'],
  ])('is not if it %s', async (name, source) => {
    expect(await upload(pyscripts, { name, data: source })).not.toHaveProperty('warning');
    expect(await pyscripts.doubts!(review)).toEqual([]);
  });
});
