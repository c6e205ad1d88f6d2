import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@margay/sdk';
import { HASHMAP, type ApiClient, type Json } from '../api-client';
import { createGoldenRules, expectGoldenPoints, GOLDEN_UNTIL } from '../golden-bill';
import type { Conf, MargayProcess, TestSite, testSites } from '../margay';

const BEGIN = '2026-11-02T00:00:00Z';
const FROM = '2026-11-02T02:00:00Z';
const WINDOW = `begin=${BEGIN}&end=${GOLDEN_UNTIL}`;
const PROJECT = '78e510617311d8a3c2ce6f447ed4d57b';

const METRICS = `metrics:
  instance: {unit: instance, groupby: [id], metadata: [flavor, vcpus]}
  instance.active: {unit: instance, groupby: [id], metadata: [flavor]}
  volume.size: {unit: GiB, groupby: [id], metadata: [tier]}
  object_count: {unit: thousand, groupby: [bucket]}
  drift: {unit: unit, groupby: [id]}
`;

const CARD = `version: 1
services:
  instance:
    - field: flavor
      per: day
      flat: { tiny: 1, m1.large: 7, größe: 0 }
    - { tenant: ${PROJECT}, rate: 0.333 }
  instance.active: [flat: 0]
  volume.size:
    - { flat: 0.01, per: week }
    - { level: 50, rate: 0.9 }
  object_count: [flat: 0.1]
`;

const IMPORT = `const { defineRatingModule } = require(${JSON.stringify(join(__dirname, '../../../libs/sdk'))});`;

const SURCHARGE = `${IMPORT}
module.exports = defineRatingModule({
  name: 'surcharge', description: 'Adds a third.', sdk: '^1.0.0',
  create: () => ({
    rate: (frame, { stepsOf }) => frame.mapPoints((point) => {
      const amount = point.price.dividedBy(3);
      stepsOf?.(point)?.push({ text: 'A third on top', amount });
      return point.setPrice(point.price.plus(amount).plus(1));
    }),
  }),
});`;

const STALL = `${IMPORT}
module.exports = defineRatingModule({
  name: 'stall', description: 'Rates until it is told to stop.', sdk: '^1.0.0',
  create: () => ({
    async rate(frame, { signal }) {
      const alive = setInterval(() => {}, 1000);
      console.error('stalling');
      await require('node:events').once(signal, 'abort');
      clearInterval(alive);
      console.error('told to stop');
      throw signal.reason;
    },
  }),
});`;

/** The quantities of the golden bill, as the file collector reads them. */
function goldenUsage() {
  const rows = JSON.parse(readFileSync(join(__dirname, '../../fixtures/golden/expected.json'), 'utf8'));
  return rows
    .map(([time, metric, labels, value]: Json) => `${JSON.stringify({ time, metric, value, labels })}\n`)
    .join('');
}

const sum = (amounts: (string | null)[]) => Decimal.sum(0, ...amounts.map((amount) => amount ?? 0)).toFixed();

/** One price change on the golden cloud, from draft to explained charge. The tests build on one another. */
export function describePriceChange(
  makeSite: ReturnType<typeof testSites>,
  confOf: () => Promise<Conf> | Conf,
) {
  let site: TestSite, server: MargayProcess, admin: ApiClient, member: ApiClient;
  let goldenExplanations: Json[], simulation: Json;

  const rates = async (action: string, body: object) =>
    (await admin.ok('POST', `/v2/rates/${action}`, body)).exact;
  const explain = async (query = '', api = admin) =>
    (await api.ok('GET', `/v2/explain?${WINDOW}&limit=1000${query}`)).exact.explanations;
  const allRules = async () => [
    ...(await admin.ok('GET', `${HASHMAP}/mappings?deleted=true`)).body.mappings,
    ...(await admin.ok('GET', `${HASHMAP}/thresholds?all=true&deleted=true`)).body.thresholds,
  ];
  const expectStepsAddUp = (explanations: Json[]) => {
    for (const explanation of explanations) {
      const { price, modules } = explanation;
      const steps = modules.flatMap((part: Json) => part.steps.map(({ amount }: Json) => amount));
      const sums = [sum(steps), sum(modules.map(({ amount }: Json) => amount))];
      expect({ ...explanation, sums }).toMatchObject({
        reproduced: true,
        computed_price: price,
        sums: [price, price],
      });
    }
  };

  beforeAll(async () => {
    const conf = await confOf();
    site = makeSite(
      {
        DEFAULT: { auth_strategy: 'token' },
        // Only the new card gives such a price: half a tiny instance for an hour.
        orchestrator: { skip_datapoints_expression: "0.0208 < datapoint['rating']['price'] < 0.0209" },
        rating: { modules: 'hashmap,noop,./surcharge.js,./stall.js' },
        ...conf,
      },
      { 'metrics.yml': METRICS, 'usage.jsonl': goldenUsage(), 'surcharge.js': SURCHARGE, 'stall.js': STALL },
    );
    if (conf.database) await site.ok(['db', 'upgrade']);
    const token = async (...words: string[]) => ({
      'x-auth-token': (await site.ok(['token', 'create', ...words])).stdout.trim(),
    });
    const api = await site.api();
    server = api.process;
    admin = api.withHeaders(await token('ann', '--role', 'admin'));
    member = api.withHeaders(await token('max', '--role', 'member', '--project', PROJECT));
    await createGoldenRules(admin);
    await site.rate(GOLDEN_UNTIL);
  });

  test('the steps of every point of the golden bill add up to its stored price', async () => {
    expectGoldenPoints(await admin.points());
    goldenExplanations = await explain();
    expect(goldenExplanations).toHaveLength(290);
    expectStepsAddUp(goldenExplanations);
    expect(
      goldenExplanations.flatMap(({ notes }) => notes).filter((note) => !note.includes('rounded')),
    ).toEqual([]);
  });

  test("a member may explain their own project's charges, and nothing else", async () => {
    const own = goldenExplanations.filter(({ scope_id }) => scope_id === PROJECT);
    const other = goldenExplanations.find(({ scope_id }) => scope_id !== PROJECT).scope_id;
    const seen = await explain(`&filter=project_id:${other}`, member);
    expect(seen).toEqual(own);
    expect(JSON.stringify(seen).match(/tenant \w+/g)).toEqual(expect.arrayContaining([`tenant ${PROJECT}`]));
    expect(new Set(JSON.stringify(seen).match(/\b[\da-f]{32}(?=:)/g))).toEqual(new Set([PROJECT]));
    for (const path of ['rates', 'rates/rules', 'unpriced'])
      expect((await member.request('GET', `/v2/${path}`)).status).toBe(403);
    for (const action of ['plan', 'apply', 'simulate']) {
      expect((await member.request('POST', `/v2/rates/${action}`, { card: CARD })).status).toBe(403);
    }
  });

  test.each(['2000-01-01', '2026-11-02T02:15:00Z', undefined])(
    'the golden rules, exported from %s, plan no change',
    async (from) => {
      const { card } = (await admin.ok('GET', `/v2/rates${from ? `?from=${from}` : ''}`)).body;
      expect(card).toContain('größe: 0.026617');
      expect(await rates('plan', { card, from })).toMatchObject({
        changes: [],
        warnings: [],
        enables_module: false,
      });
    },
  );

  test('a faulty card, or one that reaches back without force, changes nothing', async () => {
    const before = await allRules();
    const refusals = [
      [{ card: CARD.replace('level', 'levle') }, "line 11: unknown key 'levle'; did you mean 'level'?"],
      [{ card: CARD.replace('volume.size', 'volume.sise') }, "line 9: no metric has the type 'volume.sise'"],
      [{ card: CARD.replace('0.01', '0,01') }, 'line 10: stray ,01: write a decimal point'],
      [{ card: CARD.replace('level: 50, ', '') }, 'line 11: all usage overlaps the rule on line 10'],
      [{ card: CARD, from: FROM }, "is in the past, so this needs 'force'"],
    ] as const;
    for (const [body, message] of refusals) {
      const reply = await admin.request('POST', '/v2/rates/apply', body);
      expect([reply.status, reply.body.message]).toEqual([400, expect.stringContaining(message)]);
    }
    expect(await allRules()).toEqual(before);
  });

  test('a card whose reprocessing cannot be scheduled is rolled back', async () => {
    const before = await allRules();
    const task = {
      scope_ids: [PROJECT],
      start_reprocess_time: FROM,
      end_reprocess_time: FROM,
      reason: 'in the way',
    };
    await admin.ok('POST', '/v2/task/reprocesses', task);
    const reply = await admin.request('POST', '/v2/rates/apply', {
      card: CARD,
      from: FROM,
      force: true,
      reprocess: true,
    });
    expect([reply.status, reply.body.message]).toEqual([400, expect.stringContaining('unfinished task')]);
    expect(await allRules()).toEqual(before);
    const [{ task_id }] = (await admin.ok('GET', '/v2/task/reprocesses')).body.results;
    await admin.ok('POST', `/v2/task/reprocesses/${task_id}/cancel`, {});
  });

  test('a simulation reports progress and the largest movers, and stores nothing', async () => {
    await admin.ok('PUT', '/v2/rating/modules/hashmap', { enabled: false });
    const [points, rules] = [await admin.points(), await allRules()];
    const request = { card: CARD, begin: BEGIN, end: GOLDEN_UNTIL, from: FROM };

    simulation = await rates('simulate', request);

    expect(simulation).toMatchObject({ points: '290', old: sum(points.map(({ price }) => price)) });
    const sizes: Decimal[] = simulation.results.map(({ difference }: Json) => new Decimal(difference).abs());
    expect(sizes).toEqual(sizes.toSorted((a, b) => b.comparedTo(a)));
    const { text } = await admin.ok('POST', '/v2/rates/simulate', { ...request, progress: true, limit: 1 });
    expect(
      text
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { progress: { points: 0, total: 290 } },
      { progress: { points: 290, total: 290, at: '2026-11-02T05:00:00Z' } },
      { result: { total: sizes.length, results: [{ type: simulation.results[0].type }] } },
    ]);
    const oneScope = await rates('simulate', { ...request, scope_id: [PROJECT] });
    expect(oneScope.results).toEqual(simulation.results.filter(({ scope_id }: Json) => scope_id === PROJECT));
    expect([await admin.points(), await allRules()]).toEqual([points, rules]);
  });

  test('applying is audited and enables the module, and applying again changes nothing', async () => {
    const request = { card: CARD, from: FROM, force: true };
    expect(await rates('apply', request)).toMatchObject({
      enables_module: true,
      stale_scopes: '4',
      reprocessed_scopes: '0',
    });
    const rules = await allRules();
    const started = rules.filter(({ start, deleted }) => `${start}Z` === FROM && !deleted);
    expect(started.map(({ created_by }) => created_by)).toEqual(Array(8).fill('ann'));
    for (const rule of rules.filter((own) => !started.includes(own))) {
      expect(rule.deleted_by === 'ann' || `${rule.end}Z` <= FROM).toBe(true);
    }
    expect(
      rules.filter(({ updated_by, end }) => updated_by === 'ann' && `${end}Z` === FROM).length,
    ).toBeGreaterThan(40);

    expect(await rates('apply', request)).toMatchObject({ changes: [], enables_module: false });
    expect(await allRules()).toEqual(rules);
  });

  test('charges are still explained by the rules that rated them', async () => {
    expect(await explain()).toEqual(goldenExplanations);
  });

  test('re-rating stores what the simulation foretold, digit for digit', async () => {
    expect(await rates('apply', { card: CARD, from: FROM, force: true, reprocess: true })).toMatchObject({
      reprocessed_scopes: '4',
    });
    await site.rate(GOLDEN_UNTIL);

    const { results } = (
      await admin.ok('GET', `/v2/summary?${WINDOW}&groupby=project_id,type&response_format=object`)
    ).exact;
    expect(results.map((row: Json) => [row.project_id, row.type, row.rate]).sort()).toEqual(
      simulation.results.map((row: Json) => [row.scope_id, row.type, row.new]).sort(),
    );
    expect(sum(results.map(({ rate }: Json) => rate))).toBe(simulation.new);
    expect(sum([simulation.old, simulation.difference])).toBe(simulation.new);
    expect(simulation.new).toMatch(/\.\d{17,18}$/);
    const explanations = await explain();
    expect(explanations.length).toBeLessThan(290);
    expectStepsAddUp(explanations);
  });

  test('unpriced usage is listed by type and label, and a price of zero is a price', async () => {
    const used = (await admin.points(`begin=${FROM}&end=${GOLDEN_UNTIL}`)).filter(({ qty }) => qty !== '0');
    const row = (type: string, labels: Record<string, string>) => {
      const own = used.filter((point) => point.type === type && point.metadata.flavor === labels.flavor);
      return { type, labels, qty: sum(own.map(({ qty }) => qty)), points: String(own.length), first: FROM };
    };
    const { results } = (await admin.ok('GET', `/v2/unpriced?${WINDOW}`)).exact;
    results.sort((a: Json, b: Json) => a.type.localeCompare(b.type));
    expect(results).toMatchObject([row('drift', {}), row('instance', { flavor: 'gpu a100' })]);
    expect(used.some(({ type, metadata }) => type === 'instance' && metadata.flavor === 'größe')).toBe(true);
  });

  test("a quote is explained by the caller's rules, with an outside module's own steps", async () => {
    await admin.enableModule('hashmap', 9);
    await admin.enableModule('surcharge', 5);
    const resources = [{ service: 'instance', desc: { flavor: 'tiny' }, volume: 8 }];
    const [quoted] = (await member.ok('POST', '/v2/explain/quote', { resources })).exact.explanations;
    expect(quoted.price).toBe((await member.ok('POST', '/v1/rating/quote', { resources })).body);
    expect(quoted.modules).toMatchObject([
      { module: 'hashmap', amount: '0.111' },
      {
        module: 'surcharge',
        steps: [
          { text: 'A third on top', amount: '0.037' },
          { text: 'The module set the price to 1.148', amount: '1' },
        ],
      },
      { module: 'noop', amount: '0', steps: [] },
    ]);
  });

  test('a price that the rules do not give is reported as such', async () => {
    const point = {
      vol: { unit: 'GiB', qty: 1 },
      rating: { price: 99 },
      groupby: { project_id: PROJECT, id: 'pushed' },
      metadata: {},
    };
    const period = { begin: FROM, end: '2026-11-02T03:00:00Z' };
    await admin.ok('POST', '/v2/dataframes', { dataframes: [{ period, usage: { object_count: [point] } }] });
    const [pushed] = await explain('&filter=id:pushed');
    expect(pushed).toMatchObject({ price: '99', computed_price: '0.1', reproduced: false });
    expect(pushed.notes).toEqual([expect.stringContaining('The stored price, 99, cannot be reproduced')]);
  });

  test('a simulation is cancelled by hanging up, or by interrupting the command', async () => {
    await admin.enableModule('stall');
    const client = new AbortController();
    await fetch(`${admin.url}/v2/rates/simulate`, {
      method: 'POST',
      headers: { ...admin.headers, 'content-type': 'application/json' },
      body: JSON.stringify({ card: CARD, begin: BEGIN, end: GOLDEN_UNTIL, progress: true }),
      signal: client.signal,
    });
    await server.printed(/stalling/);
    client.abort();
    await server.printed(/told to stop/);

    const command = site
      .write({ 'card.yml': CARD })
      .start(['simulate', 'card.yml', '--begin', BEGIN, '--end', GOLDEN_UNTIL]);
    await command.printed(/stalling/);
    command.signal('SIGINT');
    expect(await command.ended).toMatchObject({
      code: 130,
      stdout: '',
      stderr: expect.stringContaining('cancelled'),
    });
  });
}
