import { join } from 'node:path';
import { loadSite } from '@margay/core';
import { scratchFolders, type Files } from '../scratch';

/** The source of a plugin that declares things and does nothing. */
export function stubPlugin(define: string, members = ''): string {
  return `const { ${define}, field } = require('@margay/sdk');
    module.exports = ${define}({ name: 'stub', description: 'A stub.', sdk: '^1.0.0', create: () => ({}), ${members} });`;
}

const STUBS = {
  'base.conf': `[fetcher]\nbackend = ./fetcher.js\n[collect]\ncollector = ./collector.js\nmetrics_conf = metrics.yml
[rating]\nmodules = ./rating.js\n[storage]\nbackend = ./storage.js`,
  'metrics.yml': 'metrics: {cpu: {unit: core}}',
  'fetcher.js': stubPlugin(
    'defineFetcher',
    `optionsFrom: 'auth_section',
     options: { auth_section: field.text(), text: field.text(), password: field.text({ secret: true }),
       pin: field.integer({ secret: true }), url: field.url(), file: field.path(), files: field.list(field.path()),
       list: field.list(field.text()), map: field.dictionary(), flag: field.boolean() },
     checkOptions: ({ url, file }) => (url && file ? ['give url or file, not both'] : [])`,
  ),
  'collector.js': stubPlugin(
    'defineCollector',
    `extraArgs: { key: field.text({ default: 'id' }), method: field.choice(['min', 'max'], { default: 'max' }) },
     impliedGroupby: ({ key }) => [key],
     checkMetric: ({ name }) => ({ faults: name === 'refused' ? ['it is refused'] : [], warnings: name === 'odd' ? ['it is odd'] : [] })`,
  ),
  'rating.js': stubPlugin('defineRatingModule'),
  'storage.js': stubPlugin('defineStorageDriver'),
};

/** Call at the top of a test file. Loads sites whose `site.conf` lies over one that selects stub plugins. */
export function stubSites() {
  const scratch = scratchFolders();

  async function load(files: Files, sources = {}) {
    const folder = scratch({ ...STUBS, 'site.conf': '', ...files });
    const configFiles = [join(folder, 'base.conf'), join(folder, 'site.conf')];
    const relative = (lines: readonly string[]) => lines.map((line) => line.replaceAll(`${folder}/`, ''));
    const configDirs = 'conf.d/a.conf' in files ? [join(folder, 'conf.d')] : [];
    try {
      const site = await loadSite({ configFiles, configDirs, env: {}, ...sources });
      return { ...site, folder, warnings: relative(site.warnings) };
    } catch (error) {
      throw error.faults ? Object.assign(error, { faults: relative(error.faults) }) : error;
    }
  }

  const faultsOf = (files: Files, sources = {}): Promise<string[]> =>
    load(files, sources).then(
      () => [],
      (error) => error.faults ?? Promise.reject(error),
    );

  return { load, faultsOf, scratch };
}
