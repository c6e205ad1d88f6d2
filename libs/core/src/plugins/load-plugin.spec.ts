import { stubPlugin, stubSites } from '../../../../test/support/in-process/stub-site';

const { load, faultsOf } = stubSites();
const rating = (members = '') => stubPlugin('defineRatingModule', members);
const modules = (list) => ({ 'site.conf': `[rating]\nmodules = ${list}` });
const installed = (name, manifest = {}, entry = 'index.js') => ({
  [`${name}/package.json`]: JSON.stringify({ version: '2.3.4', ...manifest }),
  [`${name}/${entry}`]: rating(),
});

describe('finding a plugin', () => {
  it.each([
    ['@acme/fees', installed('node_modules/@acme/fees'), 'package'],
    [
      'fees',
      { ...installed('node_modules/margay-rating-fees'), 'node_modules/fees/package.json': '{}' },
      'package',
    ],
    [
      'fees',
      installed('node_modules/fees', { exports: { '.': { types: './no', node: './a.js' } } }, 'a.js'),
      'package',
    ],
    ['plugins/fees', installed('plugins/fees', { main: 'dist/a' }, 'dist/a.js'), 'path'],
  ])('finds %s (%#)', async (name, files, origin) => {
    const { ratingModules } = await load({ ...files, ...modules(name) });
    expect(ratingModules).toMatchObject([
      { descriptor: { name: 'stub' }, source: { origin, version: '2.3.4' } },
    ]);
  });

  it.each(['1.0.0', '~1.0.0', '^1.1.0'])('serves a plugin for SDK %s', async (range) => {
    const { ratingModules } = await load({ 'fees.js': rating(`sdk: '${range}'`), ...modules('./fees.js') });
    expect(ratingModules).toHaveLength(1);
  });

  it('prefers a bundled plugin, and loads nothing that is not selected', async () => {
    const files = { ...installed('node_modules/noop'), 'rating.js': 'throw new Error("loaded")' };
    const { ratingModules } = await load({ ...files, ...modules('noop') });
    expect(ratingModules).toMatchObject([{ descriptor: { name: 'noop' }, source: { origin: 'bundled' } }]);
  });
});

describe('a plugin that cannot be used', () => {
  it('is reported beside all the others, with its name and the remedy', async () => {
    const faults = await faultsOf({
      ...modules(
        'hashmpa, ./gone.js, ./fetcher.js, ./old.js, ./new.js, ./throws.js, ./needy.js, ./plain.js, ./name.js, ./rating.js, ./twin.js, ./keyed.js',
      ),
      'old.js': rating("sdk: '^0.9.0'"),
      'new.js': rating("sdk: '^1.99.0'"),
      'throws.js': 'throw new Error("no licence")',
      'needy.js': 'require("./not-built")',
      'plain.js': 'module.exports = { kind: "rating" }',
      'name.js': rating("name: 'Bad Name'"),
      'twin.js': rating(),
      'keyed.js': rating(
        "name: 'keyed', options: { key: field.text({ required: true, description: 'The key.' }) }",
      ),
    });
    const at = "^site\\.conf:2: \\[rating\\] modules: the rating plugin '";
    expect(faults).toEqual([
      ...[
        "hashmpa' was not found; did you mean hashmap\\? Choose a bundled one",
        "./gone.js' was not found: there is no gone.js. Correct the path",
        "./fetcher.js' is a fetcher plugin",
        "./old.js' needs SDK \\^0.9.0, but this Margay has SDK 1.*Install a version",
        "./new.js' needs SDK \\^1.99.0",
        "./throws.js' failed to load: no licence. Repair or update",
        "./needy.js' failed to load: Cannot find module.*npm install",
        "./plain.js' .* is not a Margay plugin.*defineRatingModule",
        "./name.js' has an invalid name",
        "stub' is selected twice, from rating.js and from twin.js",
      ].map((pattern) => expect.stringMatching(at + pattern)),
      'site.conf: [rating_keyed] key is required: The key.',
    ]);
  });

  it('includes a rating module that is listed twice', async () => {
    expect(await faultsOf(modules('./rating.js, ./rating.js'))).toEqual([
      expect.stringContaining('selected twice'),
    ]);
  });

  it('includes a collector whose own check of a metric throws', async () => {
    const broken = stubPlugin('defineCollector', 'checkMetric() { throw new Error("a bug"); }');
    expect(await faultsOf({ 'collector.js': broken })).toEqual([
      "metrics.yml:1: metric 'cpu': the collector stub failed to check it: a bug",
    ]);
  });
});
