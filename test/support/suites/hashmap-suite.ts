import { randomUUID } from 'node:crypto';
import { HASHMAP, type ApiClient, type Json } from '../api-client';

const FUTURE = '2900-01-01T00:00:00';
const LATER = '2901-01-01T00:00:00';
const padded = (whole: number) => `${whole}.${'0'.repeat(28)}`;

/** The hashmap routes of a running API without authentication, whose zone is Europe/Berlin. */
export function describeHashmapApi(api: () => ApiClient) {
  const send = (method: string, path: string, body?: unknown) =>
    api().request(method, `${HASHMAP}/${path}`, body);
  const get = async (path: string, body?: unknown) =>
    (await api().ok('GET', `${HASHMAP}/${path}`, body)).body;
  const create = async (path: string, body: object) =>
    (await api().ok('POST', `${HASHMAP}/${path}`, body)).body;
  const status = async (method: string, path: string, body?: unknown) =>
    (await send(method, path, body)).status;
  const refusal = async (method: string, path: string, body?: unknown) => {
    const reply = await send(method, path, body);
    return `${reply.status} ${reply.body?.faultstring}`;
  };
  const quote = async (desc = {}) => {
    const resources = [{ service: service.name, desc, volume: 1 }];
    return (await api().ok('POST', '/v1/rating/quote', { resources })).body;
  };

  let service: Json, service_id: string, field_id: string, group_id: string;
  beforeAll(() => api().enableModule('hashmap'));
  beforeEach(async () => {
    service = await create('services', { name: randomUUID() });
    ({ service_id } = service);
    ({ field_id } = await create('fields', { name: 'flavor', service_id }));
    ({ group_id } = await create('groups', { name: randomUUID() }));
  });

  test('services, fields and groups are created, found and deleted', async () => {
    const reply = await send('POST', 'fields/', { name: 'os', service_id, field_id });
    const field = { field_id: reply.body.field_id, name: 'os', service_id };
    expect([reply.status, reply.body]).toEqual([201, field]);
    expect(reply.headers.get('location')).toBe(`${api().url}${HASHMAP}/fields/${field.field_id}`);
    expect((await get(`services/${service_id}/fields`)).fields).toEqual([
      { field_id, name: 'flavor', service_id },
      field,
    ]);
    expect((await get('services')).services.at(-1)).toEqual(service);
    expect(await get('types')).toEqual(['flat', 'rate']);

    expect(await refusal('POST', 'services', service)).toBe(
      `409 Service ${service.name} already exists (UUID: ${service_id})`,
    );
    expect(await refusal('GET', `groups/${service_id}`)).toBe(
      `404 No such group: None (UUID: ${service_id})`,
    );
    expect(await status('DELETE', 'services', { service_id })).toBe(204);
    expect(await refusal('GET', `fields/${field_id}`)).toBe(`404 No such field: ${field_id}`);
    expect(await status('DELETE', `services/${service_id}`)).toBe(404);
  });

  test('names and values that differ only by case or a trailing space stay apart', async () => {
    const values = ['gold', 'Gold', 'gold ', `'"\\?%😀`];
    for (const [index, value] of values.entries()) {
      await create('fields', { name: value, service_id });
      await create('mappings', { field_id, value, cost: index + 1 });
    }
    expect(await Promise.all(values.map((flavor) => quote({ flavor })))).toEqual(['1', '2', '3', '4']);
  });

  test('a mapping comes back with every field, padded and without float noise', async () => {
    const mapping = await create('mappings', {
      service_id,
      cost: '0.1',
      field_id: null,
      created_by: 'mallory',
    });
    expect(mapping).toEqual({
      ...{ mapping_id: mapping.mapping_id, value: '', type: 'flat', cost: '0.1000000000000000000000000000' },
      ...{ service_id, field_id: null, group_id: null, tenant_id: null, description: null },
      ...{ name: expect.stringMatching(/^[\da-f]{32}$/), start: mapping.created_at, end: null },
      ...{ created_at: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/), created_by: 'unknown' },
      ...{ updated_by: null, deleted: null, deleted_by: null },
    });
    expect(await get(`mappings/${mapping.mapping_id}`)).toEqual(mapping);
  });

  test.each([
    ['0', '0', '0E-28', '0E-8'],
    ['1e-7', '1.2e-7', '1.000000000000000000000E-7', '1.2E-7'],
    ['-999999999999.5', '2.8499999999999996', '-999999999999.5000000000000000000000000000', '2.85000000'],
  ])('the cost %s and level %s are spelled as Python spells them', async (cost, level, ...spelled) => {
    const body = `{"service_id": "${service_id}", "cost": ${cost}, "level": ${level}}`;
    const threshold = (await send('POST', 'thresholds', body)).body;
    expect([threshold.cost, threshold.level]).toEqual(spelled);
    expect(await status('PUT', 'thresholds', threshold)).toBe(302);
    expect(await get(`thresholds/${threshold.threshold_id}`)).toEqual(threshold);
  });

  test('bad input gets a 400 that names its cause', async () => {
    const unknown = randomUUID();
    const cases = [
      [{ service_id, cost: 'abc' }, "field/attribute cost. Value: 'abc'"],
      [{ service_id, cost: null }, "cost. Value: 'None'. Mandatory field missing."],
      [{ service_id, cost: '1e12' }, 'at most 12 digits'],
      [{ service_id, cost: '1e-40' }, 'too small'],
      [{ service_id, cost: 1, type: 'x' }, "type. Value: 'x'. Value should be one of: flat, rate"],
      [{ service_id, cost: 1, name: 'n'.repeat(33) }, 'at most 32 characters'],
      [{ service_id, cost: 1, start: 'soon' }, "'soon' is not a time"],
      [{ service_id, cost: 1, colour: 1 }, 'Unknown attribute for argument mapping_data: colour'],
      [{ service_id, cost: 1, value: 'x' }, "You can't specify a value and a service_id."],
      [{ service_id, field_id, cost: 1 }, 'You can only specify one parent.'],
      [{ cost: 1 }, 'You must specify one parent.'],
      [{ field_id, cost: 1 }, 'You must specify a value for a field mapping.'],
      [{ service_id: 'x', cost: 1 }, "Invalid UUID, got 'x'"],
      [{ service_id: unknown, cost: 1 }, `No such service: None (UUID: ${unknown})`],
      [{ service_id, group_id: unknown, cost: 1 }, `No such group: None (UUID: ${unknown})`],
    ] as const;
    for (const [body, message] of cases) {
      const answer = await refusal('POST', 'mappings', body);
      expect([answer.slice(0, 3), answer]).toEqual(['400', expect.stringContaining(message)]);
    }
    expect(await refusal('GET', 'thresholds')).toMatch(/^400 You must specify service_id/);
    expect((await get(`mappings?service_id=${service_id}&deleted=true`)).mappings).toEqual([]);
  });

  test('False in a query is false', async () => {
    const past = { service_id, group_id, cost: 1, start: '2020-01-01' };
    expect(await refusal('POST', 'mappings?force=False', past)).toMatch(
      /^400 Cannot create a rule with start in the past\./,
    );
    const { mapping_id } = await create('mappings?force=True', past);
    expect(await status('DELETE', `groups/${group_id}?recursive=False`)).toBe(204);
    expect(await get(`mappings/${mapping_id}`)).toMatchObject({ deleted: null, group_id: null });
  });

  test("times are taken with a zone, a space or no start, and given in the server's zone", async () => {
    const times = async (value: string, lifetime: object) => {
      const { start, end } = await create('mappings', { field_id, value, cost: 1, ...lifetime });
      return [start, end];
    };
    expect(
      await times('a', { start: '2030-01-01T00:00:00Z', end: '2030-07-01T00:00:00+05:30', force: true }),
    ).toEqual(['2030-01-01T01:00:00', '2030-06-30T20:30:00']);
    expect((await times('b', { end: '2900-01-01 08:15:00' }))[1]).toBe('2900-01-01T08:15:00');
    expect((await times('c', { end: '2900-01-01' }))[1]).toBe('2900-01-01T23:59:00');
  });

  test('a client ends a running mapping by echoing it, and may repeat the PUT', async () => {
    // This start is the second 02:30 of that night.
    const terms = {
      field_id,
      group_id,
      value: 'a',
      type: 'rate',
      cost: '0.5',
      start: '2020-10-25T01:30:00Z',
    };
    const mapping = await create('mappings?force=true', terms);
    for (const body of [mapping, { ...mapping, end: FUTURE }, { ...mapping, end: FUTURE }]) {
      const reply = await send('PUT', 'mappings/', body);
      expect([reply.status, reply.headers.get('location')]).toEqual([
        302,
        expect.stringMatching(/\/hashmap\/mappings\/?$/),
      ]);
    }
    expect(await get(`mappings/${mapping.mapping_id}`)).toEqual({
      ...mapping,
      end: FUTURE,
      updated_by: 'unknown',
    });
    expect(await refusal('PUT', 'mappings', { ...mapping, end: LATER })).toMatch(
      /^400 .* has a defined end date\.$/,
    );
  });

  test('an edit of a running mapping is refused, not dropped', async () => {
    const mapping = await create('mappings', { field_id, value: 'a', cost: 5 });
    const { mapping_id } = mapping;
    const edits = [
      { mapping_id, cost: 0 },
      { mapping_id, cost: 0, value: 'b' },
      { ...mapping, cost: 0, end: FUTURE },
      { ...mapping, group_id },
    ];
    for (const edit of edits) {
      expect(await refusal('PUT', 'mappings', edit)).toMatch(
        /^400 You are allowed to update only the attribute \[end\]/,
      );
    }
    expect(await status('PUT', 'mappings', { mapping_id, cost: 0, end: FUTURE })).toBe(302);
    expect(await get(`mappings/${mapping_id}`)).toMatchObject({ cost: padded(5), value: 'a', end: FUTURE });
  });

  test('a future mapping takes every edit, and keeps what the PUT omits', async () => {
    const kept = { type: 'rate', start: FUTURE, end: LATER, description: 'kept', tenant_id: 't' };
    const { mapping_id } = await create('mappings', { field_id, value: 'a', cost: 5, ...kept });
    const edit = { value: 'b', name: mapping_id.slice(0, 32), group_id };
    expect(await status('PUT', `mappings/${mapping_id}`, { cost: 0, ...edit })).toBe(302);
    expect(await get(`mappings/${mapping_id}`)).toMatchObject({ cost: '0E-28', ...edit, ...kept });
    const other = await create('fields', { name: 'other', service_id });
    expect(await refusal('PUT', `mappings/${mapping_id}`, { cost: 0, field_id: other.field_id })).toMatch(
      /^400 The parent/,
    );
  });

  test('overlapping mappings are refused on create and on update, but a successor may touch', async () => {
    const first = await create('mappings', { service_id, cost: 1, value: null, end: FUTURE });
    expect(await refusal('POST', 'mappings', { service_id, cost: 2, type: 'rate', value: '' })).toMatch(
      /^409 Mapping '.*' already exists for service '.*', tenant: 'None'$/,
    );
    const next = await create('mappings', { service_id, cost: 2, start: FUTURE });
    expect(await status('PUT', 'mappings', { ...next, start: '2899-12-31T23:59:59' })).toBe(409);
    expect(await status('POST', 'mappings', { service_id, group_id, cost: 1, name: first.name })).toBe(409);
    await send('DELETE', 'mappings', { mapping_id: first.mapping_id });
    expect(await status('POST', 'mappings', { service_id, cost: 3, name: first.name, end: FUTURE })).toBe(
      201,
    );
  });

  test('of simultaneous twins exactly one is created', async () => {
    const race = async (path: string, body: object) =>
      (await Promise.all([1, 2, 3, 4, 5].map(() => status('POST', path, body)))).sort();
    expect(await race('mappings', { service_id, cost: 1 })).toEqual([201, 409, 409, 409, 409]);
    expect(await race('fields', { service_id, name: 'twin' })).toEqual([201, 409, 409, 409, 409]);
  });

  test('a threshold keeps what a PUT omits, can leave its group, and has no duplicate', async () => {
    const { threshold_id } = await create('thresholds', {
      service_id,
      group_id,
      level: 5,
      cost: 1,
      type: 'rate',
      tenant_id: 't',
    });
    expect(await status('PUT', 'thresholds', { threshold_id, level: 6, cost: 2 })).toBe(302);
    const edited = { level: '6.00000000', cost: padded(2), type: 'rate', tenant_id: 't', start: null };
    expect(await get(`thresholds/${threshold_id}`)).toMatchObject({ ...edited, group_id });
    expect((await get(`thresholds/${threshold_id}/group`)).group_id).toBe(group_id);
    expect(await status('POST', 'thresholds', { service_id, level: 6, cost: 1, tenant_id: 't' })).toBe(409);

    await send('PUT', 'thresholds', { threshold_id, level: 6, cost: 2, group_id: null });
    expect(await refusal('GET', `thresholds/group?threshold_id=${threshold_id}`)).toBe(
      `404 Threshold has no group (UUID: ${threshold_id})`,
    );
    await create('thresholds', { service_id, level: 6, cost: 1 });
    expect(await status('POST', 'thresholds', { service_id, level: '6.0', cost: 9, type: 'rate' })).toBe(409);

    expect(await status('DELETE', `thresholds/${threshold_id}`)).toBe(204);
    expect(await status('GET', `thresholds/${threshold_id}`)).toBe(404);
    expect((await get(`thresholds/${threshold_id}?deleted=true`)).deleted_by).toBe('unknown');
  });

  test.each(['service', 'field', 'group'])(
    'deleting a %s stops its rules and keeps their history',
    async (kind) => {
      const mapping = await create('mappings', { field_id, group_id, value: 'a', cost: 2 });
      await create('thresholds', { field_id, group_id, level: 0, cost: 3 });
      expect([await quote({ flavor: 'a' }), await quote({ flavor: '1' })]).toEqual(['2', '3']);

      const id = { service: service_id, field: field_id, group: `${group_id}?recursive=true` }[kind];
      expect(await status('DELETE', `${kind}s/${id}`)).toBe(204);

      expect([await quote({ flavor: 'a' }), await quote({ flavor: '1' })]).toEqual(['0', '0']);
      expect(await get(`mappings/${mapping.mapping_id}`)).toEqual({
        ...mapping,
        deleted: expect.any(String),
        deleted_by: 'unknown',
      });
      expect((await get(`thresholds?field_id=${field_id}&deleted=true`)).thresholds).toHaveLength(1);
      expect(await status('DELETE', `mappings/${mapping.mapping_id}`)).toBe(404);
      expect(await status('PUT', 'mappings', { mapping_id: mapping.mapping_id, cost: 2 })).toBe(404);
    },
  );

  test('a group stays whole if its rules would collide without it', async () => {
    await create('mappings', { field_id, group_id, value: 'a', cost: 4 });
    await create('mappings', { service_id, group_id, cost: 1 });
    await create('mappings', { service_id, cost: 2 });
    expect(await refusal('DELETE', 'groups', { group_id })).toMatch(/^409 Without its group, mapping/);
    expect((await get(`groups/${group_id}/mappings`)).mappings).toHaveLength(2);
    expect(await quote({ flavor: 'a' })).toBe('6');
  });

  test('lists are filtered by parent, group, tenant and lifetime, in the order of creation', async () => {
    const rules = {
      1: { start: FUTURE },
      2: { group_id, description: 'Big Sale' },
      3: { tenant_id: 't', end: FUTURE },
      4: { tenant_id: 'u' },
    };
    const made = [];
    for (const [cost, terms] of Object.entries(rules))
      made.push(await create('mappings', { service_id, cost, ...terms }));
    await create('mappings', { field_id, group_id, value: 'a', cost: 5 });
    await send('PUT', 'mappings', { ...made[0], end: LATER });
    await send('DELETE', `mappings/${made[3].mapping_id}`);

    const own = `mappings?service_id=${service_id}`;
    const expected = {
      [own]: '123',
      [`services/${service_id}/mappings`]: '123',
      [`${own}&field_id=${field_id}`]: '123',
      [`mappings?field_id=${field_id}`]: '5',
      [`mappings?group_id=${group_id}&no_group=true`]: '25',
      [`groups/mappings?group_id=${group_id}`]: '25',
      [`${own}&no_group=True`]: '13',
      [`${own}&tenant_id=t`]: '123',
      [`${own}&tenant_id=t&filter_tenant=true`]: '3',
      [`${own}&filter_tenant=true`]: '12',
      [`${own}&deleted=true`]: '1234',
      [`${own}&deleted=true&deleted_by=unknown`]: '4',
      [`${own}&is_active=true`]: '23',
      [`${own}&start=${FUTURE}`]: '1',
      [`${own}&end=${LATER}`]: '3',
      [`${own}&updated_by=unknown`]: '1',
      [`${own}&created_by=nobody`]: '',
      [`${own}&description=g%20sale`]: '2',
    };
    for (const [path, costs] of Object.entries(expected)) {
      expect([path, (await get(path)).mappings.map(({ cost }: Json) => cost[0]).join('')]).toEqual([
        path,
        costs,
      ]);
    }
    const overview = async (state: string) => {
      const { results } = (await api().ok('GET', `/v2/rates/rules?status=${state}&search=${service.name}`))
        .body;
      return results
        .map(({ cost }: Json) => cost)
        .sort()
        .join('');
    };
    expect([await overview('current'), await overview('planned'), await overview('ended')]).toEqual([
      '235',
      '1',
      '4',
    ]);
  });
}
