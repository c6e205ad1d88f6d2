import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import {
  BEGIN,
  fileSource,
  hours,
  hoursOf,
  type MetricSpec,
} from '../../../../test/support/in-process/file-source';
import { scratchFolders, writeFiles, type Files } from '../../../../test/support/scratch';

const folder = scratchFolders();
const csv = (...rows: string[]) => ['time,metric,value,project_id,id', ...rows, ''].join('\n');
const at = (hour: number, value = '3', id = 'vm') => `${BEGIN + hour * 3600},cpu,${value},a,${id}`;
const OLD = csv(at(1), at(2));
const GAP = ['old.csv a 1 3'];

/** Each state takes the place of the last, and is reviewed. A new collector is asked before and after the last review. */
async function gapsAfter(states: Files[], metric: MetricSpec = 'cpu', lastOptions = {}) {
  const path = folder({ 'other.csv': csv(`${BEGIN + 3600},cpu,1,b,vm`) });
  const { database } = fileSource(path);
  let last: Files = {};
  for (const files of [{ 'old.csv': OLD }, ...states]) {
    await fileSource(path, {}, database).changes(undefined, metric);
    for (const name of Object.keys(last)) rmSync(join(path, name));
    writeFiles(path, (last = files));
  }
  const source = () => fileSource(path, lastOptions, database);
  const testimony = await source().vouch(metric, hours(0, 48));
  await source().changes(undefined, metric);
  expect(await source().vouch(metric, hours(0, 48))).toEqual(testimony);
  if (!testimony.witnessed) throw new Error('no witness');
  return testimony.gaps.map(({ place, scopeIds, window }) =>
    [basename(place.file), ...scopeIds, ...hoursOf(window)].join(' '),
  );
}

test.each<[string, Files[]]>([
  ['archived', [{}]],
  ['archived as late rows come', [{ 'late.csv': csv(at(1, '5'), at(2, '5')) }]],
  [
    'archived as equal rows of another resource come',
    [{ 'late.csv': csv(at(1, '3', 'x'), at(2, '3', 'x')) }],
  ],
  ['replaced by a part of itself', [{ 'part.csv': csv(at(1)) }]],
  ['overwritten by rows of other times', [{ 'old.csv': csv(at(1.5, '5')) }]],
  ['archived, and its name is used again', [{}, { 'old.csv': csv(at(1, '5'), at(2, '5')) }]],
])('the time of a file that is %s is a gap for its scopes', async (_, states) => {
  expect(await gapsAfter(states)).toEqual(GAP);
});

test.each<[string, Files[]]>([
  ['renamed', [{ 'new.csv': OLD }]],
  ['compressed', [{ 'old.csv.gz': gzipSync(OLD) }]],
  ['split', [{ 'one.csv': csv(at(1)), 'two.csv': csv(at(2)) }]],
  ['replaced by a fuller export', [{ 'full.csv': csv(at(2, '3.0'), at(1.5, '5'), at(1)) }]],
  ['corrected', [{ 'old.csv': csv(at(1, '2')) }]],
  ['put back', [{}, { 'back.csv': OLD }]],
  ['put back and corrected', [{}, { 'old.csv': OLD }, { 'old.csv': csv(at(1, '2')) }]],
])('a file that is %s leaves no gap', async (_, states) => {
  expect(await gapsAfter(states)).toEqual([]);
});

test('a file that is read by other options leaves no gap', async () => {
  expect(await gapsAfter([{ 'old.csv': OLD }], 'cpu', { scope_column: 'id' })).toEqual([]);
});

test('a renamed file is missed under its last name', async () => {
  expect(await gapsAfter([{ 'new.csv': OLD }, {}])).toEqual(['new.csv a 1 3']);
});

test('a gap reaches as far as its rows count', async () => {
  expect(await gapsAfter([{}], { name: 'cpu', duration: '3h' })).toEqual(['old.csv a 1 5']);
  expect(await gapsAfter([{}], { name: 'cpu', counter: true })).toEqual(['old.csv a 1 4']);
});
