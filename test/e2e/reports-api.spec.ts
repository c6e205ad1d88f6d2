import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { testSites } from '../support/margay';
import { hourFrame, JANUARY, point } from '../support/data/pushed-bill';

const [T0, T1, T2] = [0, 1, 2].map((hour) => `2024-01-01T0${hour}:00:00+00:00`);
const MONTH = [T0, '2024-02-01T00:00:00+00:00'];
const ODD = `it's "a,b": \\ OR 1=1 --`;
const vm = { project_id: 'alpha', id: 'vm-1', month: '1' };

const BILL = [
  hourFrame(0, {
    instance: [
      point('1', '0.1', vm, { flavor: 'small' }),
      point('4', '2', { project_id: 'beta', id: 'vm-2' }, { flavor: 'gpu:a100' }),
    ],
    disk: [point('10', '0.00001', { project_id: 'alpha', id: ODD })],
  }),
  hourFrame(1, { instance: [point('1', '0.1', vm, { flavor: 'small' })], support: [point('1', '5', {})] }),
  hourFrame(2, { instance: [point('3', '0.1', vm, { flavor: 'small' })] }),
];

// Open to anyone, so that only the gate stands between a caller and another's charges.
const OPEN_RULES = ['report:get_total', 'storage:list_data_frames', 'summary:get_summary', 'dataframes:get'];

const makeSite = testSites();
let site, admin, alpha, drifter;

beforeAll(async () => {
  const policy = JSON.stringify(Object.fromEntries(OPEN_RULES.map((rule) => [rule, '@'])));
  site = makeSite({ DEFAULT: { auth_strategy: 'token' } }, { 'policy.yaml': policy });
  const api = await site.api();
  const login = async (...flags) => {
    const { token } = JSON.parse((await site.ok(['token', 'create', '--json', ...flags])).stdout);
    return api.withHeaders({ 'x-auth-token': token });
  };
  admin = await login('root', '--role', 'admin', '--project', 'beta');
  alpha = await login('ann', '--role', 'reader', '--project', 'alpha');
  drifter = await login('dan', '--role', 'reader');
  expect((await admin.request('POST', '/v2/dataframes', { dataframes: BILL })).status).toBe(204);
});

const summary = async (query = '', client = admin) =>
  (await client.request('GET', `/v2/summary?${JANUARY}&${query}`)).body;
const figures = async (query, client = admin) =>
  (await summary(query, client)).results.map((row) => row.slice(2));

describe('GET /v2/summary', () => {
  it('sums the window into one row', async () => {
    expect(await summary()).toEqual({
      total: 1,
      columns: ['begin', 'end', 'qty', 'rate'],
      results: [[...MONTH, 20, 7.30001]],
      format: 'table',
    });
  });

  it('adds exactly, and puts points without the label in a null group', async () => {
    expect(await figures('groupby=type&groupby=flavor')).toEqual([
      [10, 0.00001, 'disk', null],
      [4, 2, 'instance', 'gpu:a100'],
      [5, 0.3, 'instance', 'small'],
      [1, 5, 'support', null],
    ]);
  });

  it('gives each period its own row, as objects, page by page', async () => {
    expect(await summary('groupby=time,project_id&response_format=object&offset=2&limit=2')).toEqual({
      total: 5,
      results: [
        { begin: T1, end: T2, qty: 1, rate: 0.1, project_id: 'alpha' },
        { begin: T1, end: T2, qty: 1, rate: 5, project_id: null },
      ],
      format: 'object',
    });
  });

  it('joins the periods of a day, within the window', async () => {
    const days = async (query: string) =>
      (await admin.ok('GET', `/v2/summary?groupby=time&resolution=day&${query}`)).body.results;
    const NEXT_DAY = '2024-01-02T00:00:00+00:00';
    expect(await days(JANUARY)).toEqual([[T0, NEXT_DAY, 20, 7.30001]]);
    expect(await days(`${JANUARY}&filter=id:vm-1&custom_fields=MAX(qty),COUNT(qty)`)).toEqual([
      [T0, NEXT_DAY, 3, 3],
    ]);
    expect(await days('begin=2024-01-01T01:00:00Z&end=2024-01-01T12:00:00Z&groupby=type')).toEqual([
      [T1, '2024-01-01T12:00:00+00:00', 4, 0.2, 'instance'],
      [T1, '2024-01-01T12:00:00+00:00', 1, 5, 'support'],
    ]);
  });

  it('agrees with /v2/costs/extent on the first and the last period that the caller sees', async () => {
    const extent = async (query: string, client = admin) => {
      const { first, last } = (await client.ok('GET', `/v2/costs/extent?${JANUARY}&${query}`)).body;
      return [first, last].map(
        (period) => period && `${period.begin} ${period.end}`.replace(/2024-01-01T|:00Z/g, ''),
      );
    };
    expect(await extent('')).toEqual(['00:00 01:00', '02:00 03:00']);
    expect(await extent('filter=type:support')).toEqual(['01:00 02:00', '01:00 02:00']);
    expect(await extent('filter=type:support', alpha)).toEqual([null, null]);
  });

  it('takes time-m for the label month', async () => {
    expect(await summary('groupby=time-m&limit=1')).toMatchObject({
      columns: ['begin', 'end', 'qty', 'rate', 'month'],
      results: [[...MONTH, 5, 0.3, '1']],
    });
  });

  it('sorts by a figure', async () => {
    expect(await figures('groupby=project_id&sort=-rate&limit=2')).toEqual([
      [1, 5, null],
      [4, 2, 'beta'],
    ]);
  });

  it.each([
    ['filters=type:instance,project_id:alpha', [[5, 0.3]]],
    ['filters=type:disk&filters=type:support', [[11, 5.00001]]],
    ['filters=flavor:gpu:a100', [[4, 2]]],
    [`filter=${encodeURIComponent(`id:${ODD}`)}`, [[10, 0.00001]]],
    ['filters=', [[20, 7.30001]]],
    ['filters=__proto__:x', []],
  ])('filters by %s', async (query, expected) => {
    expect(await figures(query)).toEqual(expected);
  });

  it('computes custom fields, from totals and from a scan alike', async () => {
    const fields = 'filters=id:vm-1&custom_fields=COUNT(qty) AS n, MEAN(qty), SUM(price) AS rate';
    for (const [extra, tail] of [
      ['', ''],
      [', MIN(qty), MAX(qty) AS peak', ',1,3'],
    ]) {
      const { text } = await admin.request('GET', `/v2/summary?${JANUARY}&${fields}${extra}`);
      expect(text).toContain(`"${MONTH[1]}",3,1.666666666666666667,0.3${tail}]`);
    }
    expect((await summary(fields)).columns).toEqual(['begin', 'end', 'n', 'mean', 'rate']);
  });

  it('is empty for this month, which is the default', async () => {
    expect((await admin.request('GET', '/v2/summary')).body).toEqual({
      total: 0,
      columns: [],
      results: [],
      format: 'table',
    });
  });

  it('shows a reader their own project whatever they filter, group or project', async () => {
    const own = [[15, 0.30001, 'alpha']];
    expect(await figures('groupby=project_id', alpha)).toEqual(own);
    expect(await figures('groupby=project_id&filters=project_id:beta', alpha)).toEqual(own);
    expect(await figures(`filter=${encodeURIComponent("type:x' OR project_id='beta")}`, alpha)).toEqual([]);
    expect(await figures(`groupby=${encodeURIComponent('x"; SELECT 1 --')}`, alpha)).toEqual([
      [15, 0.30001, null],
    ]);
    expect(await figures('custom_fields=MAX(price)', alpha)).toEqual([[0.1]]);
  });

  it.each([
    ['response_format=xml', /should be one of: table, object/],
    ['groupby=time-x', /Cannot group by 'time-x'/],
    ['filters=flavor', /'flavor' is not a key:value pair/],
    ['custom_fields=SUM(price) FROM dataframes', /is not SUM, COUNT/],
    ['sort=flavor', /Cannot sort by 'flavor'/],
    ['limit=0', /at least 1/],
    ['groupby=rate&response_format=object', /Two columns are named 'rate'/],
    [`groupby=${[...Array(33).keys()]}`, /at most 32 keys/],
  ])('refuses %s', async (query, message) => {
    expect(await admin.request('GET', `/v2/summary?${JANUARY}&${query}`)).toMatchObject({
      status: 400,
      body: { message: expect.stringMatching(message) },
    });
  });
});

describe('GET /v2/dataframes', () => {
  const frames = (query, client = admin) => client.request('GET', `/v2/dataframes?${JANUARY}&${query}`);

  it('gives one frame for each period, with the points of all scopes', async () => {
    const { total, dataframes } = (await frames('')).body;
    expect(total).toBe(6);
    expect(dataframes.map(({ period }) => period.begin)).toEqual([T0, T1, T2]);
    expect(dataframes[0].usage.instance).toHaveLength(2);
    expect(dataframes[2].usage).toEqual({
      instance: [
        { vol: { unit: 'GiB', qty: 3 }, rating: { price: 0.1 }, groupby: vm, metadata: { flavor: 'small' } },
      ],
    });
  });

  it('pages by points, and takes repeated filters', async () => {
    const { body } = await frames('filter=type:instance&filter=project_id:alpha&offset=1&limit=1');
    expect(body).toMatchObject({ total: 3, dataframes: [{ period: { begin: T1, end: T2 } }] });
  });

  it("replaces a reader's filter by their own project", async () => {
    const { body, text } = await frames('filters=project_id:beta', alpha);
    expect(body.total).toBe(4);
    expect(text).not.toContain('beta');
  });

  it('answers 404 for no points and 400 for a repeated key', async () => {
    expect(await frames('filters=type:none')).toMatchObject({
      status: 404,
      body: { message: 'No resource found for provided filters.' },
    });
    expect((await frames('filters=type:disk,type:instance')).status).toBe(400);
  });
});

describe('POST /v2/dataframes', () => {
  const MARCH = 60 * 24;
  const push = (...dataframes) => admin.request('POST', '/v2/dataframes', { dataframes });
  const stored = (type) =>
    admin.request('GET', `/v2/dataframes?begin=2024-03-01&end=2024-04-01&filters=type:${type}`);

  it('keeps equal points of one request, and changes nothing when repeated', async () => {
    const frame = hourFrame(MARCH, { twins: [point('1', '1', vm), point('1', '1', vm)] });
    for (let time = 0; time < 2; time++) {
      expect((await push(frame, frame)).status).toBe(204);
      expect((await stored('twins')).body.total).toBe(4);
    }
  });

  it('keeps 18 decimals, odd labels and periods of any length', async () => {
    const labels = JSON.parse('{"__proto__": "p", "type": "t", "": "", "n": 2, "none": null}');
    const vol = { unit: '', qty: '123456789012345678.1234567890123456785' };
    const day = { begin: '20240301T000000Z', end: '2024-03-02 01:00:00+01:00' };
    const hour = hourFrame(MARCH, { odd: [point('1', '1', {})] });
    expect(
      (await push({ period: day, usage: { odd: [{ vol, groupby: labels, metadata: {} }] } }, hour)).status,
    ).toBe(204);
    const { body, text } = await stored('odd');
    expect(body.total).toBe(2);
    expect(text).toContain('"qty":123456789012345678.123456789012345678},"rating":{"price":0}');
    const frame = body.dataframes.find(({ period }) => period.end === '2024-03-02T00:00:00+00:00');
    expect(Object.entries(frame.usage.odd[0].groupby).sort()).toEqual(Object.entries(labels).sort());
  });

  const good = hourFrame(MARCH, { refused: [point('1', '1', vm)] });
  it.each([
    [
      'a huge amount',
      hourFrame(0, { x: [point('1e18', '0', {})] }),
      /below 10\^18.*dataframes\[1\]\.usage\.x\[0\]/,
    ],
    ['a quantity that is no number', hourFrame(0, { x: [point('NaN', '0', {})] }), /finite number.*vol\.qty/],
    ['an extra key', { ...good, extra: 1 }, /extra keys not allowed/],
    ['a NUL', hourFrame(0, { x: [point('1', '0', { id: '\0' })] }), /no NUL/],
    [
      'a long scope id',
      hourFrame(0, { x: [point('1', '0', { project_id: 'x'.repeat(256) })] }),
      /at most 255/,
    ],
    [
      'a twin with another end',
      { ...good, period: { ...good.period, end: '2024-03-05' } },
      /end at different/,
    ],
  ])('stores nothing of a request with %s', async (_, bad, message) => {
    expect(await push(good, bad)).toMatchObject({
      status: 400,
      body: { message: expect.stringMatching(message) },
    });
    expect((await stored('refused')).status).toBe(404);
  });

  it('refuses an empty list', async () => {
    expect(await push()).toMatchObject({
      status: 400,
      body: { message: 'Parameter dataframes must not be empty.' },
    });
  });
});

describe('v1 reports', () => {
  const WINDOW = 'begin=2024-01-01+00%3A00%3A00&end=2024-02-01';
  const report = (path, query = '', client = admin) =>
    client.request('GET', `/v1/${path}?${WINDOW}&${query}`);

  it('lists the tenants of the window only', async () => {
    expect((await report('report/tenants')).body).toEqual(['alpha', 'beta']);
    expect(
      (await admin.request('GET', '/v1/report/tenants?begin=2024-01-01T01:00:00&end=2024-01-02')).body,
    ).toEqual(['alpha']);
  });

  it.each([
    ['', '2'],
    ['all_tenants=False', '2'],
    ['all_tenants=True', '7.30001'],
    ['tenant_id=alpha&service=instance', '0.3'],
    ['tenant_id=nobody', '0'],
  ])("totals '%s' as text, for the admin's own project by default", async (query, total) => {
    expect((await report('report/total', query)).body).toBe(total);
  });

  it('sums by tenant and type, with rates spelled as floats', async () => {
    const rows = async (query) => (await report('report/summary', query)).body.summary;
    expect(await rows('all_tenants=true&groupby=other')).toEqual([
      {
        begin: '2024-01-01T00:00:00',
        end: '2024-02-01T00:00:00',
        tenant_id: 'ALL',
        res_type: 'ALL',
        rate: '7.30001',
      },
    ]);
    expect(
      (await rows('all_tenants=true&groupby=res_type,tenant_id')).map((row) => Object.values(row).slice(2)),
    ).toEqual([
      ['alpha', 'disk', '1e-05'],
      ['alpha', 'instance', '0.3'],
      ['beta', 'instance', '2.0'],
      ['__UNDEF__', 'support', '5.0'],
    ]);
  });

  it('does not stop at 1000 groups', async () => {
    const points = Array.from({ length: 1200 }, (_, n) => point('1', '0.1', { project_id: `p${n}` }));
    await admin.request('POST', '/v2/dataframes', { dataframes: [hourFrame(-1, { disk: points })] });
    const december = 'begin=2023-12-01&end=2024-01-01&all_tenants=true';
    expect(
      (await admin.request('GET', `/v1/report/summary?${december}&groupby=tenant_id`)).body.summary,
    ).toHaveLength(1200);
    expect((await admin.request('GET', `/v1/report/total?${december}`)).body).toBe('120');
  });

  it('keeps the dataframes of each tenant apart', async () => {
    const { dataframes } = (await report('storage/dataframes')).body;
    expect(dataframes).toHaveLength(6);
    for (const { tenant_id, resources } of dataframes)
      expect(tenant_id).toBe(resources[0].desc.project_id ?? '__UNDEF__');
    expect(
      (await report('storage/dataframes', 'tenant_id=beta&resource_type=instance')).body.dataframes,
    ).toEqual([
      {
        ...{ begin: '2024-01-01T00:00:00', end: '2024-01-01T01:00:00', tenant_id: 'beta' },
        resources: [
          {
            service: 'instance',
            desc: { project_id: 'beta', id: 'vm-2', flavor: 'gpu:a100' },
            volume: '4',
            rating: '2',
          },
        ],
      },
    ]);
    expect((await report('storage/dataframes', 'resource_type=none')).body).toEqual({ dataframes: [] });
  });

  it('refuses a reader the other tenants, even where the rule of the route is open', async () => {
    expect((await report('report/total', '', alpha)).body).toBe('0.30001');
    for (const client of [alpha, drifter]) {
      for (const query of ['tenant_id=beta', 'all_tenants=true']) {
        expect((await report('report/total', query, client)).status).toBe(403);
        expect((await report('report/summary', query, client)).status).toBe(403);
      }
      expect((await report('storage/dataframes', 'tenant_id=beta', client)).status).toBe(403);
    }
  });

  it('shows nothing to a caller without a project', async () => {
    expect((await report('report/total', '', drifter)).body).toBe('0');
    expect((await report('storage/dataframes', '', drifter)).body).toEqual({ dataframes: [] });
    expect(await summary('', drifter)).toEqual({ total: 0, columns: [], results: [] });
    expect((await drifter.request('GET', `/v2/dataframes?${JANUARY}`)).body).toEqual({
      total: 0,
      dataframes: [],
    });
  });
});

it('keeps the v2 list of modules from a reader', async () => {
  expect((await alpha.request('GET', '/v2/rating/modules')).status).toBe(403);
});

describe('GET /v2/export', () => {
  it('gives a reader a file of their own matching points', async () => {
    const { headers, text } = await alpha.request(
      'GET',
      `/v2/export?${JANUARY}&format=jsonl&filters=project_id:beta,type:instance`,
    );
    expect(headers.get('content-disposition')).toBe('attachment; filename="charges-2024-01-01.jsonl"');
    const lines = text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.map(({ scope_id }) => scope_id)).toEqual(['alpha', 'alpha', 'alpha']);
    expect(lines[0]).toEqual({
      ...{ begin: '2024-01-01T00:00:00Z', end: '2024-01-01T01:00:00Z', scope_id: 'alpha', type: 'instance' },
      ...{ qty: 1, price: 0.1, unit: 'GiB', groupby: vm, metadata: { flavor: 'small' } },
    });
  });

  it('gives only the header for no points', async () => {
    expect((await admin.request('GET', '/v2/export')).text).toBe(
      'begin,end,scope_id,type,qty,price,unit,groupby,metadata\r\n',
    );
    expect(await admin.request('GET', '/v2/export?format=jsonl')).toMatchObject({ status: 200, text: '' });
  });
});

describe('the commands', () => {
  const WINDOW = ['--begin', '2024-01-01', '--end', '2024-02-01'];

  it('summary prints a table, or exact JSON', async () => {
    const args = [
      'summary',
      ...WINDOW,
      '-g',
      'project_id,type',
      '--filter',
      'type:instance',
      '--sort',
      '-rate',
    ];
    expect((await site.ok(args)).stdout.split('\n')).toEqual([
      'begin                 end                   qty  rate  project_id  type',
      '2024-01-01T00:00:00Z  2024-02-01T00:00:00Z    4     2  beta        instance',
      '2024-01-01T00:00:00Z  2024-02-01T00:00:00Z    5   0.3  alpha       instance',
      '',
    ]);
    const { stdout } = await site.ok([
      'summary',
      ...WINDOW,
      '--filter',
      'id:vm-1',
      '--fields',
      'MEAN(qty)',
      '--json',
    ]);
    expect(stdout).toBe(
      '[{"begin":"2024-01-01T00:00:00Z","end":"2024-02-01T00:00:00Z","mean":1.666666666666666667}]\n',
    );
  });

  it('export writes what the API gives', async () => {
    const { text } = await admin.ok('GET', `/v2/export?${JANUARY}&format=focus`);
    expect(text.trimEnd().split('\r\n')).toHaveLength(7);
    expect((await site.ok(['export', ...WINDOW, '--format', 'focus'])).stdout).toBe(text);
    await site.ok(['export', ...WINDOW, '--format', 'focus', '--output', 'january.csv']);
    expect(readFileSync(join(site.folder, 'january.csv'), 'utf8')).toBe(text);
  });
});

describe('an export whose store fails halfway', () => {
  const FAILED = /\n"EXPORT FAILED: this file is incomplete\n$/;
  const broken = makeSite(
    { storage: { backend: join(__dirname, '../fixtures/failing-scan.js') } },
    { 'old.csv': 'the last good export' },
  );

  it('cuts the connection after a broken line, and is a 503 if nothing was sent yet', async () => {
    const api = await broken.api();
    const [response] = await once(get(`${api.url}/v2/export`), 'response');
    let text = '';
    response.on('data', (chunk) => (text += chunk));
    await expect(finished(response)).rejects.toThrow('aborted');
    expect(text.slice(-100)).toMatch(FAILED);
    expect((await api.request('GET', '/v2/export?filters=project_id:early')).status).toBe(503);
  });

  it('fails the command, and leaves an older file as it was', async () => {
    const { code, stdout, stderr } = await broken.run(['export']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/(^|\n)margay: the store went away\n$/)]);
    expect(stdout.slice(-100)).toMatch(FAILED);
    expect((await broken.run(['export', '--output', 'old.csv'])).code).toBe(1);
    expect(readFileSync(join(broken.folder, 'old.csv'), 'utf8')).toBe('the last good export');
    expect(readdirSync(broken.folder).filter((name) => name.startsWith('old'))).toEqual(['old.csv']);
  });
});
