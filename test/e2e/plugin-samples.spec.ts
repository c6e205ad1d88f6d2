import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { surveyPlugins } from '@margay/core';
import { stubSites } from '../support/in-process/stub-site';

const PLUGINS = join(__dirname, '../../plugins');
const folders = readdirSync(PLUGINS).filter((folder) => existsSync(join(PLUGINS, folder, 'src')));
const { load, scratch } = stubSites();

it('bundles every plugin of the repository', async () => {
  const { plugins } = await surveyPlugins({
    configFiles: [],
    configDirs: [],
    env: {},
    searchDefaultFiles: false,
  });
  const bundled = plugins.filter(({ source }) => source.origin === 'bundled');
  expect(bundled.map(({ kind, name }) => `${kind}-${name}`).sort()).toEqual(readdirSync(PLUGINS).sort());
});

describe.each(folders)('%s', (folder) => {
  const [kind, name] = folder.split('-');

  it('has a sample.conf that selects it, with no fault or warning', async () => {
    // A collector is asked for its options alone: the stub keeps the metrics.
    const sample = readFileSync(join(PLUGINS, folder, 'sample.conf'), 'utf8').replace(
      /^collector\b/m,
      'extra_collectors',
    );
    const metrics = join(scratch({ 'metrics.yml': 'metrics: {cpu: {unit: core}}' }), 'metrics.yml');
    const site = await load({ 'site.conf': sample }, { overrides: { collect: { metrics_conf: metrics } } });

    const selected = [site.fetcher, ...site.collectors, ...site.ratingModules, site.storage];
    expect(selected.map(({ descriptor }) => descriptor)).toContainEqual(
      expect.objectContaining({ kind, name }),
    );
    expect(site.warnings).toEqual([]);
  });

  const readme = readFileSync(join(PLUGINS, folder, 'README.md'), 'utf8');
  const examples = [...readme.matchAll(/^```(ini|yaml(?=\nmetrics:))\n(.*?)^```/gms)];

  for (const [index, [, language, text]] of examples.entries()) {
    it(`has a README whose example ${index + 1} loads with no fault or warning`, async () => {
      const sample = readFileSync(join(PLUGINS, folder, 'sample.conf'), 'utf8');
      const metrics = language === 'yaml' ? text : 'metrics: {cpu: {unit: core}}';
      const metrics_conf = join(scratch({ 'metrics.yml': metrics }), 'metrics.yml');
      const files = { 'site.conf': sample, 'conf.d/a.conf': language === 'ini' ? text : '' };
      expect((await load(files, { overrides: { collect: { metrics_conf } } })).warnings).toEqual([]);
    });
  }

  it('describes itself and each of its options', () => {
    const { options, extraArgs } = jest.requireActual(`@margay/${folder}`).default;
    expect(Object.entries({ ...options, ...extraArgs }).filter(([, field]) => !field.description)).toEqual(
      [],
    );
    expect(existsSync(join(PLUGINS, folder, 'README.md'))).toBe(true);
  });
});
