import { createPlugin } from '@margay/testkit';
import { scratchFolders } from '../../../test/support/scratch';
import plugin from './index';

const HEADER = 'time,metric,value,project_id,Name,Cost Centre\n';
const path = scratchFolders()({
  'a.csv': `${HEADER}2026-11-03,cpu,1,a,New name,\n2026-11-02,disk,1,a,Old name,CC-1\n2026-11-02,cpu,1,b,,\n`,
  'b.csv': `${HEADER}2026-11-01,cpu,1,a,Oldest name,CC-0\n2026-11-01,cpu,1,c,Other,CC-3\n`,
});
const request = { scopeIds: ['a', 'b'], window: { begin: 0, end: 1 }, signal: new AbortController().signal };
const fetcher = (options: object) => createPlugin(plugin, { path, settle_seconds: 0, ...options });
const described = (options: object) => fetcher(options).describeScopes(request);

test('a scope is described by its latest rows', async () => {
  expect(await described({ name_column: 'name', attribute_columns: 'cost_centre' })).toEqual([
    { scopeId: 'a', name: 'New name', attributes: { cost_centre: 'CC-1' } },
  ]);
});

test('no scope is described unless columns are named', async () => {
  expect(await described({})).toEqual([]);
});

test('doctor names a column that no row has', async () => {
  const findings = await fetcher({ name_column: 'title', attribute_columns: 'Cost Centre' }).diagnose({
    ...request,
    metrics: [],
    usage: [],
  });
  expect(findings).toMatchObject([{ code: 'unknown-column', message: expect.stringContaining("'title'") }]);
});
