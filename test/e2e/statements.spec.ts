import {
  Completeness,
  Costs,
  ModuleStates,
  Notices,
  OPERATOR,
  PlanPreview,
  ScopeDescriptions,
  TermsEditor,
} from '@margay/core';
import { Decimal, isMargayError, parseTime, stringifyJson, type StorageDriver } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import fc from 'fast-check';
import {
  emptyWorld,
  hourOf,
  linesOf,
  openBilling,
  type BillingHost,
  type Push,
} from '../support/in-process/billing-host';
import { World, WORLD_FILES } from '../support/in-process/in-process-host';
import { scratchFolders } from '../support/scratch';

const newFolder = scratchFolders();
let host: BillingHost | undefined;
let folder: string;
beforeEach(() => void (folder = newFolder(WORLD_FILES)));
afterEach(async () => void (await host?.close(), (host = undefined)));

/** Opening again keeps the database. */
async function open(world?: World, store?: StorageDriver, conf = {}) {
  await host?.close();
  host = await openBilling(folder, world, store, conf);
}

const ALLOWANCE =
  'plans: {default: {prices: [{type: usage, tiers: [{up_to: 100, price: 0}, {price: 0.10}]}]}}\n';
const totals = async (month: string) =>
  (await host.list(month)).map(({ account, total }) => `${account} ${total.toFixed()}`);
const lines = async (account: string, month: string) => linesOf(await host.show(account, month));
const obstacles = async (month: string, options = {}) => {
  await host.list(month);
  return (await host.closeMonth(month, options)).held.map(
    ({ account, obstacles }) => `${account} ${obstacles.map(({ code }) => code).join()}`,
  );
};

/** A page of costs is read in two steps, and all of them in one. */
async function expectCostPagesToAgree(...keys: string[]) {
  const [begin, middle, end] = ['2026-01-01', '2026-01-15', '2026-04-01'].map((day) => parseTime(day));
  for (const groupby of keys.map((key) => [key])) {
    const request = { begin: middle, end, previous: { begin, end: middle }, groupby, sort: 'cost' } as const;
    const table = (offset: number, limit: number) =>
      host.app.get(Costs).table(OPERATOR, { ...request, offset, limit });
    const { total, results } = await table(0, Infinity);
    expect(total).toBeGreaterThan(0);
    for (const offset of [0, 1])
      expect(await table(offset, 1)).toEqual({
        total,
        results: results.slice(offset, offset + 1).map((row) => ({ ...row, scopes: expect.any(Object) })),
      });
  }
}

describe('a month for which no processor has looked for scopes', () => {
  const FEE = 'plans: {default: {minimum: 5}}\naccounts: {a: {}}\n';
  const JANUARY = { begin: parseTime('2026-01-01'), end: parseTime('2026-02-01') };
  const isComplete = async () => (await host.app.get(Completeness).of(JANUARY, 'all')).complete;
  afterEach(() => jest.restoreAllMocks());

  it('does not close until one has, also if it stopped before a scope came', async () => {
    const world = emptyWorld();
    await open(world);
    await host.apply(FEE);
    expect([await obstacles('2026-01'), await isComplete()]).toEqual([['a unrated'], false]);

    const clock = jest.spyOn(Date, 'now').mockReturnValue(parseTime('2026-01-10') * 1000);
    await host.rateUntil('2026-01-10');
    clock.mockRestore();
    expect((await host.show('a', '2026-01')).obstacles).toMatchObject([
      { message: 'No processor has looked for usage since 2026-01-10T00:00:00Z.' },
    ]);

    world.scopes = ['a'];
    await host.rateUntil('2026-02-01');
    expect([await obstacles('2026-01'), await isComplete(), await totals('2026-01')]).toEqual([
      [],
      true,
      ['a 31'],
    ]);
  });

  it('closes on a site that only pushes, and not on one that also has rules', async () => {
    await open();
    await host.push({ at: '2026-01-05' });
    await host.app.get(ModuleStates).update('world', { enabled: true });
    expect([await obstacles('2026-01'), await isComplete()]).toEqual([['a unrated'], false]);
    await host.app.get(ModuleStates).update('world', { enabled: false });
    expect([await obstacles('2026-01'), await isComplete()]).toEqual([[], true]);
  });

  it('closes if imported cursors have passed it', async () => {
    await open();
    await host.scopes.register(['old'], JANUARY.end);
    await host.apply(FEE);
    expect([await obstacles('2026-01'), await isComplete()]).toEqual([[], true]);
  });
});

describe('a draft', () => {
  it('is there for every scope, and for points without one, with no billing file', async () => {
    await open(new World());
    await host.rateUntil('2026-02-03');
    await host.push({ scope: null, at: '2026-01-05', qty: '7', type: 'support' });
    expect(await totals('2026-01')).toEqual(['(no scope) 7', 'a 31', 'b 31']);
    expect(await host.show('a', '2026-01')).toMatchObject({
      status: 'draft',
      number: null,
      complete: true,
      currency: 'USD',
    });
    expect(await host.show('a', '2026-02')).toMatchObject({
      complete: false,
      obstacles: [{ code: 'unrated' }],
    });
    await expect(host.show('c', '2026-01')).rejects.toThrow('no statement for 2026-01');
  });

  it('pools listed and matched scopes, and bills a listed account without usage', async () => {
    await open();
    await host.push({ at: '2026-01-01', qty: '8' }, { scope: 'b', at: '2026-01-31T23:00:00Z', qty: '4' });
    const plan =
      'plans: {default: {prices: [{type: usage, tiers: [{up_to: 10, price: 174.08}, {price: 133.12}]}]}, flat: {minimum: 5}}\n';
    await host.apply(plan);
    expect(await totals('2026-01')).toEqual(['a 1392.64', 'b 696.32']);
    await host.app.get(ScopeDescriptions).assign('b', { attributes: { tags: ['x', 'physics'] } });
    await host.apply(`${plan}accounts: {lab: {scopes: [a], match: {tags: physics}}, idle: {plan: flat}}`);
    expect(await totals('2026-01')).toEqual(['idle 5', 'lab 2007.04']);
  });

  it('holds each quantity for the length of its own period', async () => {
    await open(new World());
    await host.apply('plans: {default: {prices: [{type: usage, per: hour, tiers: [{price: 1}]}]}}');
    await host.rateUntil('2026-01-11');
    await host.push({ at: '2026-01-05T01:00:00Z', qty: '5', id: 'other', seconds: 7200 });
    expect(await totals('2026-01')).toEqual(['a 250', 'b 240']);
    await open(new World(), undefined, { collect: { period: '43200' } });
    await host.rateUntil('2026-01-13');
    expect(await totals('2026-01')).toEqual(['a 298', 'b 288']);
  });

  it.each([
    ['Europe/Zurich', [672, 743]],
    ['Asia/Kolkata', [672, 744]],
    ['America/New_York', [672, 743]],
  ])('holds every period once in %s', async (timezone, hours) => {
    await open(Object.assign(new World(), { scopes: ['a'] }), undefined, {
      billing: { timezone },
      collect: { period: '3600', first_period: '2026-01-31' },
    });
    await host.rateUntil('2026-04-02');
    const found = await Promise.all(
      ['01', '02', '03', '04'].map(async (month) => (await host.show('a', `2026-${month}`)).total.toNumber()),
    );
    expect([found.slice(1, 3), found.reduce((a, b) => a + b)]).toEqual([hours, 61 * 24]);
  });

  it('assumes that earlier drafts close as they stand', async () => {
    await open();
    await host.apply('accounts: {a: {credits: [{id: grant, amount: 1000}]}}');
    await host.push({ at: '2026-01-01', qty: '500' }, { at: '2026-02-01', qty: '600' });
    expect(await totals('2026-02')).toEqual(['a 100']);
    await host.closeMonth('2026-01');
    await host.closeMonth('2026-02');
    expect(await totals('2026-02')).toEqual(['a 100']);
  });
});

describe('closing', () => {
  it('closes those that can, names the obstacles of the others, and numbers without gaps', async () => {
    const world = Object.assign(new World(), { scopes: ['a', 'b', 'c', 'd'] });
    await open(world, undefined, { billing: { number_format: 'S-{year}-{number:3}' } });
    await host.rateUntil('2026-01-20');
    await host.scopes.update('d', { active: false });
    expect(await obstacles('2026-01')).toEqual(['a unrated', 'b unrated', 'c unrated', 'd paused']);
    await host.rateUntil('2026-02-01');
    await host.scopes.reset({ scopeId: ['a'] }, parseTime('2026-01-30'));
    await host.reprocess(['b'], hourOf('2026-01-02'), hourOf('2026-01-03'));
    expect(await obstacles('2026-01')).toEqual(['a pending-work', 'b pending-work', 'd paused']);
    await host.rateUntil('2026-02-01');
    expect(await obstacles('2026-01', { allowPaused: true })).toEqual([]);
    expect(await host.closeMonth('2026-01')).toEqual({ closed: [], alreadyClosed: 4, held: [] });
    expect((await host.list('2026-01')).map(({ number, total }) => `${number} ${total}`)).toEqual([
      'S-2026-002 31',
      'S-2026-003 31',
      'S-2026-001 31',
      'S-2026-004 19',
    ]);
  });

  it('waits for an open notice, until it is accepted', async () => {
    const world = new World();
    world.usage = (scope, index) => ({ vm: scope === 'a' && index === hourOf('2026-01-09') ? '-1' : '1' });
    await open(world);
    await host.rateUntil('2026-02-01');
    const [
      {
        account,
        obstacles: [{ code, notice_id }],
      },
      ...others
    ] = (await host.closeMonth('2026-01')).held;
    expect([account, code, others]).toEqual(['a', 'notice', []]);
    await host.app.get(Notices).accept(notice_id, { user: 'test', reason: 'a refund' });
    expect(await obstacles('2026-01')).toEqual([]);
  });

  it('takes only months that have ended, in order', async () => {
    await open();
    await host.push(
      ...['2025-12-01', '2026-01-01', '2026-02-01', '2026-03-01', '2999-01-01'].map((at) => ({ at })),
    );
    expect(await obstacles('2999-01')).toEqual(['a month-running']);
    expect(await obstacles('2026-01')).toEqual([]);
    expect(await obstacles('2026-03')).toEqual(['a earlier-month']);
    expect(await obstacles('2025-12')).toEqual(['a later-month']);
    expect([await obstacles('2026-02'), await obstacles('2026-03')]).toEqual([[], []]);
  });

  it('takes names and attributes from the fetcher, and waits while it fails to give them', async () => {
    const world = new World();
    world.describe = () => {
      throw new Error('forbidden');
    };
    await open(world);
    await host.apply('accounts: {lab: {match: {team: x}}}');
    expect((await host.rateUntil('2026-02-01')).problems).toEqual([]);
    expect(await obstacles('2026-01')).toEqual(['a undescribed', 'b undescribed', 'lab undescribed']);
    world.describe = () => [
      { scopeId: 'a', attributes: { team: 'x' } },
      { scopeId: 'b', name: 'Beta' },
    ];
    await host.rateUntil('2026-02-01');
    expect((await host.closeMonth('2026-01')).closed.map(({ name, total }) => `${name} ${total}`)).toEqual([
      'Beta 31',
      'lab 31',
    ]);
  });

  it('bills each period once across a change of the scope key', async () => {
    await open(new World());
    await host.rateUntil('2026-02-11');
    await host.closeMonth('2026-01');
    await open(
      Object.assign(new World(), {
        scopes: ['team'],
        usage: (scope: string) => (scope === 'team' ? { vm: '1' } : {}),
      }),
      undefined,
      {
        collect: { scope_key: 'team_id' },
      },
    );
    await host.rateUntil('2026-03-01');
    expect([await totals('2026-01'), await totals('2026-02')]).toEqual([
      ['a 31', 'b 31'],
      ['a 10', 'b 10', 'team 18'],
    ]);
    expect(await lines('a', '2026-02')).toEqual(['usage 10']);
    await expectCostPagesToAgree('team_id', 'billing_account');
    // The old points have this label too, but it names none of their scopes.
    await open(emptyWorld(), undefined, { collect: { scope_key: 'id' } });
    await expectCostPagesToAgree('id');
  });

  it('holds back a scope that two accounts come to match', async () => {
    await open();
    await host.apply('accounts: {x: {match: {team: x}}, y: {match: {site: y}}}');
    await host.app.get(ScopeDescriptions).assign('a', { attributes: { team: 'x', site: 'y' } });
    await host.push({ at: '2026-01-01' });
    expect(await obstacles('2026-01')).toEqual(['x contested-scope', 'y contested-scope']);
  });

  it('closes a month with a shared account as a whole, and corrects every share', async () => {
    await open(new World());
    await host.apply('accounts: {platform: {scopes: [common], shared: true}}');
    await host.rateUntil('2026-02-01');
    await host.push({ scope: 'common', at: '2026-01-01', qty: '10.01' });
    await host.scopes.reset({ scopeId: ['b'] }, parseTime('2026-01-30'));
    expect(await obstacles('2026-01')).toEqual(['a shared-month', 'b pending-work', 'platform shared-month']);
    await host.rateUntil('2026-03-01');
    await expect(host.closeMonth('2026-01', { account: 'a' })).rejects.toThrow('as a whole');
    await host.closeMonth('2026-01');
    expect(await totals('2026-01')).toEqual(['a 36.01', 'b 36', 'platform 0']);
    await host.push({ scope: 'common', at: '2026-01-02', qty: '4' });
    expect(await lines('b', '2026-02')).toEqual(['usage 28', 'correction 2']);
  });

  it('keeps a final statement whatever changes, and bills no period twice after a change of zone', async () => {
    await open();
    await host.push({ at: '2026-01-31T23:00:00Z', qty: '5' }, { at: '2026-02-01', qty: '2' });
    const [final] = (await host.closeMonth('2026-01')).closed;
    await open(undefined, undefined, { billing: { timezone: 'Europe/Zurich' } });
    expect(await totals('2026-02')).toEqual(['a 2']);
    await open(undefined, new MemoryStorage(), { billing: { currency: 'JPY', issuer: 'Another' } });
    await host.app.get(ScopeDescriptions).assign('a', { name: 'Renamed' });
    expect(stringifyJson(await host.show('a', '2026-01'))).toBe(stringifyJson(final));
    expect(await totals('2026-02')).toEqual([]);
  });

  it("refuses to change a closed month's terms, but shows what others would have cost", async () => {
    await open();
    await host.push({ at: '2026-01-01', qty: '130' });
    await host.closeMonth('2026-01');
    await expect(host.apply(ALLOWANCE)).rejects.toThrow('2026-01 is closed');
    await expect(host.apply('accounts: {x: {scopes: [a]}}')).rejects.toThrow('2026-01 is closed');
    const { accounts } = await host.app
      .get(PlanPreview)
      .plan(`version: 1\n${ALLOWANCE}`, { from: '2026-02', month: '2026-01' });
    expect(stringifyJson(accounts)).toBe(
      '[{"account":"a","name":"a","before":130,"after":3,"difference":-127}]',
    );
    await host.apply(ALLOWANCE, '2026-02');
    const editor = host.app.get(TermsEditor);
    expect(
      [await editor.export('2026-01'), await editor.export('2026-02')].map((text) => text.includes('up_to')),
    ).toEqual([false, true]);
  });
});

describe.each([
  ['the embedded store', () => undefined],
  ['a store with a journal', () => new MemoryStorage()],
])('a correction on %s', (_, newStore) => {
  it('prices the whole month anew under its frozen terms, once', async () => {
    await open(undefined, newStore());
    await host.apply(ALLOWANCE);
    await host.push({ at: '2026-01-01', qty: '80' });
    await host.closeMonth('2026-01');
    await host.apply('plans: {default: {taxes: [{name: VAT, percent: 10}]}}', '2026-02');
    await host.push({ at: '2026-01-02', qty: '50' });
    expect(await lines('a', '2026-02')).toEqual(['correction 3', 'tax 0.3']);
    await host.closeMonth('2026-02');
    expect([await totals('2026-01'), await totals('2026-02'), await totals('2026-03')]).toEqual([
      ['a 0'],
      ['a 3.3'],
      [],
    ]);
  });

  it('may be negative, waits for a reset to end, and stops no later month', async () => {
    const world = Object.assign(new World(), { scopes: ['a'], price: '10' });
    await open(world, newStore());
    await host.rateUntil('2026-02-01');
    await host.closeMonth('2026-01');
    world.price = '1';
    await host.scopes.reset({ scopeId: ['a'] }, parseTime('2026-01-01'));
    await host.rateUntil('2026-01-10');
    expect(await host.show('a', '2026-02')).toMatchObject({
      lines: [],
      warnings: [expect.stringContaining('a correction waits')],
    });
    await host.rateUntil('2026-04-01');
    await host.closeMonth('2026-02');
    await host.closeMonth('2026-03');
    expect([await lines('a', '2026-02'), await lines('a', '2026-03')]).toEqual([
      ['usage 28', 'correction -279'],
      ['usage 31'],
    ]);
    expect(await host.show('a', '2026-03')).toMatchObject({ number: '000003' });
  });

  it('refunds nothing for points that have expired', async () => {
    await open(undefined, newStore());
    await host.push({ at: '2026-01-01', qty: '80' });
    await host.closeMonth('2026-01');
    await host.storage.delete({ scopeIds: ['a'], begin: 0 });
    await host.push({ at: '2026-02-01' });
    expect(await lines('a', '2026-02')).toEqual(['usage 1']);
    await host.push({ at: '2026-01-30' });
    expect(await lines('a', '2026-02')).toEqual(['usage 1']);
    expect((await host.show('a', '2026-02')).warnings).toEqual([expect.stringContaining('expired')]);
  });

  it('goes to the account that had the scope, also when that has left the file', async () => {
    await open(undefined, newStore());
    await host.apply('accounts: {old: {name: Old, scopes: [a]}}');
    await host.push({ at: '2026-01-01' });
    await host.closeMonth('2026-01');
    await host.apply('accounts: {new: {scopes: [a]}}', '2026-02');
    await host.push({ at: '2026-01-02', qty: '5' }, { at: '2026-02-02', qty: '2' });
    const { closed } = await host.closeMonth('2026-02');
    expect(closed.map(({ name, total }) => `${name} ${total}`)).toEqual(['new 2', 'Old 5']);
  });
});

it('bills, by statements and corrections together, what the final points would have cost', async () => {
  const TERMS = `plans:
  default:
    prices: [{type: usage, tiers: [{up_to: 50, price: 0}, {up_to: 120, price: 0.333, fee: 1}, {price: 0.1}]}]
    limits: [{type: vm, each: id, at_most: 40}]
    adjustments: [{name: Discount, percent: -7.5, above: 30}]
    minimum: 3
accounts:
  lab: {scopes: [a, b], credits: [{id: grant, amount: 55.5}]}
`;
  const MONTHS = ['2026-01', '2026-02', '2026-03'];
  const push = fc.record({
    scope: fc.constantFrom('a', 'b', 'c', 'common'),
    at: fc.constantFrom(...MONTHS.flatMap((month) => [`${month}-01`, `${month}-28`])),
    type: fc.constantFrom('usage', 'vm'),
    qty: fc.integer({ min: 0, max: 99_999 }).map((units) => `${units}e-3`),
  });
  const rounds = fc.array(fc.array(push, { maxLength: 8, size: 'max' }), { minLength: 4, maxLength: 4 });
  let corrections = 0;
  const billed = async (terms: string, steps: Push[][], closeEach: boolean) => {
    folder = newFolder(WORLD_FILES);
    await open(emptyWorld());
    await host.apply(terms);
    // Usage in every month from the start, so that each account is one to be billed.
    await host.push(
      ...MONTHS.flatMap((month) => ['c', 'common'].map((scope) => ({ scope, at: `${month}-15` }))),
    );
    const months = [...MONTHS, '2026-04'];
    for (const [index, points] of steps.entries()) {
      await host.push(...points);
      if (closeEach) expect((await host.closeMonth(months[index])).held).toEqual([]);
    }
    const sums = new Map<string, Decimal>();
    for (const statement of (await Promise.all(months.map(host.list))).flat()) {
      for (const { kind, amount, month = statement.month } of statement.lines) {
        const key = `${statement.account} ${kind === 'credit' ? 'credit' : month}`;
        sums.set(key, amount.plus(sums.get(key) ?? 0));
        corrections += Number(kind === 'correction');
      }
    }
    expect(sums.get('lab credit').greaterThanOrEqualTo('-55.5')).toBe(true);
    sums.delete('lab credit');
    return [...sums].map(String).sort();
  };
  await fc.assert(
    fc.asyncProperty(rounds, fc.boolean(), async (steps, shared) => {
      const terms = `${TERMS}  platform: {scopes: [common], shared: ${shared}}`;
      expect(await billed(terms, steps, true)).toEqual(await billed(terms, steps, false));
    }),
    { seed: 18, numRuns: 12, endOnFailure: true },
  );
  expect(corrections).toBeGreaterThan(12);
});

it('finds the same statements and obstacles for a page as for the whole list, whatever is closed', async () => {
  const MONTHS = ['2026-01', '2026-02', '2026-03', '2026-04'];
  const FILES = [
    'accounts: {}',
    'accounts: {lab: {name: The lab, scopes: [a, b]}}',
    'accounts: {c: {scopes: [a]}, idle: {}}',
    'accounts: {platform: {scopes: [c], shared: true}}',
  ];
  const [month, scope] = [fc.constantFrom(...MONTHS), fc.constantFrom('a', 'b', 'c', null)];
  const step = fc.oneof(
    fc.tuple(month, scope).map(
      ([at, scope]) =>
        () =>
          host.push({ at: `${at}-10`, scope }),
    ),
    fc.tuple(month, fc.constantFrom(...FILES)).map(
      ([from, file]) =>
        () =>
          host.apply(file, from),
    ),
    fc.tuple(month, fc.constantFrom(undefined, 'a', 'lab')).map(
      ([at, account]) =>
        () =>
          host.closeMonth(at, { account }),
    ),
  );
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 10, maxLength: 10 }),
      fc.boolean(),
      async (steps, isLate) => {
        folder = newFolder(WORLD_FILES);
        await open(emptyWorld());
        await host.push({ at: '2026-01-10' }, { at: '2026-01-10', scope: 'b' });
        if (isLate) await host.closeMonth('2026-01').then(() => host.push({ at: '2026-01-20' }));
        for (const [index, run] of steps.entries()) {
          await run().catch((error: unknown) => expect(isMargayError(error)).toBe(true));
          if (index % 2 === 0) continue;
          for (const { obstacles, lines } of (await Promise.all(MONTHS.map(host.list))).flat()) {
            for (const { code } of obstacles) seen.add(code);
            if (lines.length > 0 && lines.every(({ kind }) => kind === 'correction'))
              seen.add('correction alone');
          }
        }
        await host.push({ at: '2026-03-20' });
        await expectCostPagesToAgree('project_id', 'billing_account');
      },
    ),
    { seed: 22, numRuns: 10, endOnFailure: true },
  );
  expect([...seen]).toEqual(
    expect.arrayContaining(['earlier-month', 'later-month', 'contested-scope', 'correction alone']),
  );
});
