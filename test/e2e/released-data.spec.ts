// What a release stored in SQLite opens whole today. test/servers/released-data.spec.ts has the other stores.
import { parse } from 'lossless-json';
import { testSites } from '../support/margay';
import { differences } from '../support/releases/answers';
import { sqliteFile } from '../support/releases/dumps';
import { releaseSets } from '../support/releases/release-set';
import { upgradeSuite } from '../support/releases/upgrade-suite';

const newSite = testSites();

describe.each(releaseSets())('the SQLite file of release $name', (set) => {
  upgradeSuite(set, 'sqlite', newSite, async (site) => [sqliteFile(site.folder)]);
});

describe('a recorded answer', () => {
  it.each([
    ['{"a":[{"b":1}]}', '{"a":[{"b":1,"c":2}],"d":3}', false, []],
    ['{"a":null}', '{}', false, ['.a is gone']],
    ['[0.1]', '[0.100000000000000001]', false, ['[0] was 0.1, now 0.100000000000000001']],
    ['[1]', '["1"]', false, ['[0] was 1, now "1"']],
    ['{"a":[1]}', '{"a":[1,1]}', false, ['.a had 1 items, now 2']],
    ['{"a":[1,2]}', '{"a":[3,1]}', true, ['.a has lost 2']],
    ['{"lag_seconds":1,"next_retry":null}', '{"lag_seconds":2}', false, ['.next_retry is gone']],
  ])('%s is compared with %s', (recorded, today, listsGrow, expected) => {
    expect(differences(parse(recorded), parse(today), listsGrow)).toEqual(expected);
  });
});
