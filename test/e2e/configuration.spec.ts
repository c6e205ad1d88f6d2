import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { API_SECTIONS, checkApi } from '@margay/api';
import { loadSite } from '@margay/core';
import { MargayProcess, testSites } from '../support/margay';

const ROOT = join(__dirname, '../..');
const newSite = testSites();

const FEES = `const { defineRatingModule, field } = require(${JSON.stringify(join(ROOT, 'exports/sdk'))});
  module.exports = defineRatingModule({ name: 'fees', description: 'Fees.', sdk: '1.x', create: () => ({}),
    options: { fee: field.decimal({ required: true, description: 'The fee.' }), sign: field.text({ default: '$' }) } });`;

describe('margay config check', () => {
  it('passes with warnings, and creates nothing', async () => {
    const site = newSite({ collect: { wait_period: 0 } });
    const { stdout, stderr } = await site.ok(['config', 'check']);
    expect(stdout).toMatch(/types +usage\nThe configuration is valid/);
    expect(stderr).toMatch(/margay\.conf:\d+: \[collect\] wait_period .* did you mean wait_periods\?/);
    expect(readdirSync(site.folder)).not.toContain('state');
  });

  it('fails with all faults at once', async () => {
    const site = newSite(
      {
        api: { port: 'http' },
        collect: { collector: 'prometheus' },
        collector_prometheus: { prometheus_url: 'http://127.0.0.1/api/v1' },
      },
      {
        'metrics.yml': `metrics:
          a: {unit: u, extra_args: {query_function: max_over_time}}
          b: {unit: u, extra_args: {range_function: irange}}`,
      },
    );
    const { code, stdout } = await site.run(['config', 'check', '--json']);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).faults).toEqual([
      expect.stringContaining("[api] port must be a whole number (found 'http')"),
      expect.stringMatching(
        /metrics\.yml:2: metric 'a': extra_args.query_function .*abs, ceil.*max_over_time/,
      ),
      expect.stringMatching(/metrics\.yml:3: metric 'b': .*irange/),
    ]);
  });

  it('fails on a faulty policy', async () => {
    const { code, stderr } = await newSite(
      {},
      { 'policy.yaml': '"summary:get_summary": "role:a and ("' },
    ).run(['config', 'check']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/policy\.yaml.*summary:get_summary/)]);
  });
});

describe('a plugin whose options are not yet set', () => {
  const site = newSite(
    { rating: { modules: 'noop, ./fees.js' } },
    { 'fees.js': FEES, 'node_modules/margay-storage-tape/package.json': '{"version": "2.0.0"}' },
  );

  it('is listed beside the bundled and installed ones', async () => {
    const rows = JSON.parse((await site.ok(['plugin', 'list', '--json'])).stdout);
    expect(rows).toEqual(
      expect.arrayContaining(
        [
          { kind: 'rating', name: 'fees', version: null, origin: 'path', selected: true },
          { kind: 'rating', name: 'noop', version: expect.any(String), origin: 'bundled', selected: true },
          { kind: 'rating', name: 'hashmap', origin: 'bundled', selected: false },
          { kind: 'storage', name: 'tape', version: '2.0.0', origin: 'package', selected: false },
        ].map((row) => expect.objectContaining(row)),
      ),
    );
  });

  it('is in the sample, which changes nothing whether its defaults are commented out or not', async () => {
    const { stdout: sample } = await site.ok(['config', 'sample']);
    expect(sample).toContain('[rating_fees]\n# Fees.\n\n# The fee. (decimal, required)\n#fee =\n');

    site.configure({ rating_fees: { fee: 1 }, storage: { backend: undefined } });
    site.write({
      'commented.conf': sample,
      'set.conf': sample.replace('#[storage_influxdb]', '[oslo_aside]').replace(/^#(?=\w)/gm, ''),
    });
    const load = async (...files) => {
      const configFiles = [...files, 'margay.conf'].map((file) => join(site.folder, file));
      const { settings, warnings, ratingModules } = await loadSite({
        configFiles,
        configDirs: [],
        env: {},
        appSections: API_SECTIONS,
      });
      return { settings, warnings, options: ratingModules.map(({ options }) => options) };
    };
    expect(await load('commented.conf')).toEqual(await load());
    expect(await load('set.conf')).toEqual(await load());
  });
});

describe('margay plugin new', () => {
  it.each([
    ['Bad/Name', "a plugin's name has"],
    ['hashmap', 'a bundled rating plugin'],
    ['taken', 'exists already'],
  ])('refuses the name %s, and overwrites nothing', async (name, reason) => {
    const { folder } = newSite({}, { 'taken/package.json': 'mine' });
    const { code, stderr } = await new MargayProcess(['plugin', 'new', 'rating', name], { cwd: folder })
      .ended;
    expect([code, stderr]).toEqual([1, expect.stringContaining(reason)]);
    expect(readFileSync(join(folder, 'taken/package.json'), 'utf8')).toBe('mine');
  });
});

describe('the samples in config/', () => {
  it.each(['.', 'prometheus', 'kubernetes', 'openstack', 'slurm'])(
    '%s is valid, with no warning',
    async (folder) => {
      const configFiles = [join(ROOT, 'config', folder, 'margay.conf')];
      const site = await loadSite({ configFiles, configDirs: [], env: {}, appSections: API_SECTIONS });
      expect([...site.warnings, ...checkApi(site)]).toEqual([]);
    },
  );

  it('rate the usage that comes with them', async () => {
    const site = newSite();
    for (const file of ['margay.conf', 'metrics.yml', 'usage.csv'])
      cpSync(join(ROOT, 'config', file), join(site.folder, file));
    expect((await site.rate('2026-11-02T02:00:00Z')).stdout).toContain('Rated 4 points.');
  });
});
