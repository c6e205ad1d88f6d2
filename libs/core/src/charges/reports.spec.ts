import { DataFrame, DataPoint, ONE, toColumns } from '@margay/sdk';
import { tallyGroups } from './groups';
import type { PeriodEnds } from './period-ends';
import { MAX_PAGE_POINTS, Reports } from './reports';
import { OPERATOR, parseFilters, windowOf } from './selection';

const WINDOW = { begin: 0, end: 7200 };
const member = { userId: 'u', projectId: 'own', roles: ['reader'], isAdmin: false };

function gate({ totals = [], points = 0 } = {}) {
  const storage = {
    total: jest.fn(async () => totals),
    retrieve: jest.fn(async () => ({ total: points, frames: [] })),
    scan: jest.fn(async function* () {}),
  };
  const site = { settings: { collect: { scope_key: 'project_id', period: 3600 } } };
  return {
    storage,
    reports: new Reports(storage, site, storage, { of: async () => (begin) => begin + 3600 } as PeriodEnds),
  };
}

const READS = {
  summary: (reports, caller, selection) => reports.summary(caller, selection),
  totals: (reports, caller, selection) => reports.totals(caller, selection),
  points: (reports, caller, selection) => reports.points(caller, { ...selection, offset: 0, limit: 10 }),
  scan: (reports, caller, selection) => reports.scan(caller, selection).next(),
  scanColumns: (reports, caller, selection) => reports.scanColumns(caller, selection).next(),
};

describe.each(Object.entries(READS))('the scope restriction of %s', (_, read) => {
  async function queries(caller, selection) {
    const { storage, reports } = gate();
    await read(reports, caller, { ...WINDOW, ...selection });
    return Object.values(storage).flatMap((method) => method.mock.calls.flat());
  }

  it("puts a member's own project in place of their filter", async () => {
    const filters = parseFilters(['project_id:other', 'type:disk']);
    expect(await queries(member, { filters })).toMatchObject([
      { scopeIds: ['own'], filters: new Map([['type', ['disk']]]) },
    ]);
  });

  it('asks the store nothing for a caller without a project', async () => {
    expect(await queries({ ...member, projectId: null }, {})).toEqual([]);
  });

  it.each([['all'], [['own', 'other']]])('refuses a member who names %j', async (scopeIds) => {
    await expect(queries(member, { scopeIds })).rejects.toMatchObject({ kind: 'forbidden' });
  });

  it('gives an admin everyone, or those who are both named and filtered', async () => {
    expect(await queries(OPERATOR, {})).toMatchObject([{ scopeIds: 'all' }]);
    const filters = parseFilters(['project_id:b', 'project_id:c']);
    expect(await queries(OPERATOR, { filters, scopeIds: ['a', 'b'] })).toMatchObject([{ scopeIds: ['b'] }]);
  });
});

it("orders groups alike whatever the store's order, with null last", async () => {
  const groups = [[''], ['B'], ['a'], ['a '], [null]];
  const totals = groups.map((group) => ({ group, qty: ONE, price: ONE, count: 1 }));
  for (const given of [totals.toReversed(), [...totals.slice(2), ...totals.slice(0, 2)]]) {
    const { rows } = await gate({ totals: given }).reports.summary(OPERATOR, { ...WINDOW, groupby: ['id'] });
    expect(rows.map(({ group }) => group)).toEqual(groups);
  }
});

it('accepts a huge limit unless the page would be huge', async () => {
  const { reports } = gate({ points: MAX_PAGE_POINTS + 1 });
  const request = { ...WINDOW, limit: 10 ** 9 };
  await expect(reports.points(OPERATOR, { ...request, offset: 0 })).rejects.toMatchObject({
    kind: 'too-large',
  });
  await expect(reports.points(OPERATOR, { ...request, offset: 1 })).resolves.toHaveProperty('total');
});

it('stops a scan for extremes that meets too many groups', async () => {
  const points = ['a', 'b'].map((id) => new DataPoint({ unit: 'u', qty: 1, groupby: { id } }));
  const frames = [{ scopeId: null, frame: new DataFrame(WINDOW, [['disk', points]]) }];
  const query = { groupby: ['id'], byPeriod: false, maxGroups: 1 };
  await expect(tallyGroups([toColumns(frames)], query)).rejects.toMatchObject({ kind: 'too-large' });
});

it('takes each missing bound from the current month', () => {
  const [december, now, january] = ['2026-12-01', '2026-12-31', '2027-01-01'].map(
    (day) => Date.parse(day) / 1000,
  );
  expect(windowOf({}, now)).toEqual({ begin: december, end: january });
  expect(windowOf({ begin: 5 }, now)).toEqual({ begin: 5, end: january });
  expect(() => windowOf({ end: 5 }, now)).toThrow(/default to this month/);
});
