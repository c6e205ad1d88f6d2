// A program written against a release keeps working. These need the declarations that `npm run build` writes.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, run } from '../support/installed-margay';
import { testSites, type TestSite } from '../support/margay';
import { declaredNames } from '../support/releases/declared-names';
import { PLUGIN_KINDS, releaseSets, reportedEntries } from '../support/releases/release-set';
import { SURFACE_LISTS, surfaceOf } from '../support/releases/surface';

const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc');

const newSite = testSites();

/** A site in whose folder today's build is the package `margay`. */
function siteWithPackage(): TestSite {
  const site = newSite();
  const modules = join(site.folder, 'node_modules');
  mkdirSync(modules);
  symlinkSync(CHECKOUT, join(modules, 'margay'));
  for (const name of ['@types', '@margay'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(modules, name));
  return site;
}

function expectNoneGone(recorded: string[], today: string[]) {
  expect(recorded).not.toEqual([]);
  expect(recorded.filter((line) => !today.includes(line))).toEqual([]);
}

let surface: Awaited<ReturnType<typeof surfaceOf>>;
beforeAll(async () => void (surface = await surfaceOf(newSite())));

describe.each(releaseSets())('of release $name', (set) => {
  it.each(SURFACE_LISTS)('none of the %s is gone', (list) => {
    expectNoneGone(set.lines(`${list}.txt`), surface[list]);
  });

  it.each(reportedEntries(set.folder))('no export or member of margay/%s is gone', async (entry) => {
    const [, report] = /^```ts\n(.*)^```/ms.exec(set.read(`${entry}.api.md`));
    const { folder } = siteWithPackage().write({
      // Without an export statement, a declaration file exports its private types too.
      'recorded.d.ts': `${report}\nexport {};`,
      'today.d.ts': `export * from 'margay/${entry}';`,
    });
    const [recorded, today] = declaredNames([join(folder, 'recorded.d.ts'), join(folder, 'today.d.ts')]);
    expectNoneGone(recorded, today);

    const loaded = await run(
      folder,
      process.execPath,
      '-p',
      `Object.keys(require('margay/${entry}')).join()`,
    );
    expectNoneGone(
      recorded.flatMap((name) => /^value (\w+)$/.exec(name)?.[1] ?? []),
      loaded.trim().split(','),
    );
  });

  describe('the generated plugins', () => {
    let site: TestSite;
    beforeAll(() => {
      site = siteWithPackage();
      cpSync(set.path('plugins'), site.folder, { recursive: true });
    });

    it.each(PLUGIN_KINDS)("compile with today's SDK and pass today's test kit: %s", async (kind) => {
      const node = (...args: string[]) => run(join(site.folder, `my-${kind}`), process.execPath, ...args);
      await node(TSC);
      const report = await node('--test', '--test-reporter=tap', 'dist/index.test.js');
      expect(Number(/^# pass (\d+)$/m.exec(report)?.[1])).toBeGreaterThan(5);
    });

    it("make a bill together in today's host", async () => {
      const samples = PLUGIN_KINDS.map((kind) => set.read('plugins', `my-${kind}`, 'sample.conf'));
      const conf = readFileSync(join(site.folder, 'margay.conf'), 'utf8');
      site.write({ 'margay.conf': [conf, ...samples].join('\n') });
      await site.ok(['module', 'enable', 'my-rating']);

      expect((await site.rate('2026-11-02T03:00:00Z')).stderr).toContain('storage-my-storage');

      const api = await site.api();
      expect(await api.points()).toMatchObject([
        { groupby: { project_id: 'web' }, qty: '0.3', price: '0.03' },
        { groupby: { project_id: 'research' }, qty: '120', price: '12' },
      ]);
      await api.process.stop();
    });
  });
});
