// Margay as its users get it: packed, and installed outside the checkout. npm needs its registry or a warm cache.
import { once } from 'node:events';
import { cpSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fork } from 'node:child_process';
import { attempt, CHECKOUT, gitUrlOfCheckout, pack, readTutorial, run } from '../support/installed-margay';
import { openMetrics } from '../support/data/open-metrics';
import { MargayProcess, testSites } from '../support/margay';
import { Newcomer } from '../support/newcomer';
import { scratchFolders, writeFiles } from '../support/scratch';
import { startPrometheus } from '../support/servers';

const INSTALL_TIMEOUT_MS = 900_000;
const KINDS = ['fetcher', 'collector', 'rating', 'storage'];
const UNTIL = '2026-11-02T03:00:00Z';

const checkoutSite = testSites();
const scratch = scratchFolders();
const home = scratch({ 'package.json': '{}' });
const workshop = scratch();
const margay = join(home, 'node_modules/.bin/margay');
let tarball;

const newSite = (conf = {}, files = {}, command = margay) =>
  Object.assign(checkoutSite(conf, files), { command });
const generated = (kind, ...path) => join(workshop, `my-${kind}`, ...path);
const passes = (output) => Number(/^(?:#|ℹ) pass (\d+)$/m.exec(output)?.[1]);

/** A site whose configuration ends with `text`, as if that had been pasted in. */
function siteWith(text, files = {}) {
  const site = newSite({}, files);
  return site.write({ 'margay.conf': `${readFileSync(join(site.folder, 'margay.conf'), 'utf8')}\n${text}` });
}

async function expectDemoToWork(command) {
  const demo = new MargayProcess(['demo', '--port', '0'], {
    command,
    cwd: scratch(),
    env: { HOME: scratch() },
  });
  const [, url] = await demo.printed(/(http:\/\/127\.0\.0\.1:\d+)/);
  const summary = await (
    await fetch(`${url}/v2/summary?begin=2000-01-01&end=2100-01-01&response_format=object`)
  ).json();
  expect(summary.results[0].rate).toBeGreaterThan(0);
  expect((await fetch(`${url}/console/`)).status).toBe(200);
  expect((await demo.stop()).code).toBe(0);
}

beforeAll(async () => {
  tarball = await pack(CHECKOUT, scratch());
  await run(home, 'npm', 'install', tarball);
  for (const kind of KINDS) {
    await run(workshop, margay, 'plugin', 'new', kind, `my-${kind}`);
    await run(generated(kind), 'npm', 'install');
  }
}, INSTALL_TIMEOUT_MS);

describe('the package', () => {
  it('runs the demo when installed from the tarball', () => expectDemoToWork(margay));

  it(
    'runs the demo when installed from a git URL',
    async () => {
      const folder = scratch({ 'package.json': '{}' });
      await run(folder, 'npm', 'install', await gitUrlOfCheckout(scratch()));
      await expectDemoToWork(join(folder, 'node_modules/.bin/margay'));
    },
    INSTALL_TIMEOUT_MS,
  );

  it('gives its four imports, with types, to CommonJS and ES modules', async () => {
    const code = `import { toDecimal } from 'margay/sdk';
      import { openTestDatabase, RATING_CHECKS } from 'margay/testkit';
      import { joinUrl } from 'margay/http';
      import { identityUrl } from 'margay/keystone';
      // @ts-expect-error -- it would compile if the types were lost
      const text: number = toDecimal('0.1').times(3).toFixed();
      // @ts-expect-error -- as would this
      const count: string = RATING_CHECKS.length;
      // @ts-expect-error -- and this
      const base: number = joinUrl('http://a/', '/b');
      // @ts-expect-error -- and this
      const url: number = identityUrl(String(base), 'c');
      console.log(text, Number(count) > 0, typeof openTestDatabase, url);`;
    writeFiles(generated('fetcher'), { 'both/a.cts': code, 'both/a.mts': code });
    const flags = ['--ignoreConfig', '--strict', '--module', 'node20', '--lib', 'es2023', '--types', 'node'];
    await run(generated('fetcher'), 'node_modules/.bin/tsc', ...flags, 'both/a.cts', 'both/a.mts');
    for (const file of ['both/a.cjs', 'both/a.mjs']) {
      expect(await run(generated('fetcher'), process.execPath, file)).toBe(
        '0.3 true function http://a/b/v3/c\n',
      );
    }
  });

  it.each([
    ['sdk', ['sdk']],
    ['http', ['http-client', 'sdk']],
    ['keystone', ['http-client', 'keystone', 'sdk']],
  ])('loads for margay/%s only what that needs', async (entry, workspaces) => {
    const code = `require('margay/${entry}'); Object.keys(require.cache).join()`;
    const loaded = (await run(home, process.execPath, '-p', code)).match(/(?<=@margay\/)[\w-]+/g);
    expect([...new Set(loaded)].sort()).toEqual(workspaces);
  });
});

describe('from margay init to a closed statement, in an empty folder', () => {
  it('for a CSV file', async () => {
    const exports = scratch({
      'print.csv': 'Date;Team;Pages\n2021-03-01;Büro;120\n2021-03-01;Büro;30\n2021-03-31;lab;1000\n',
    });
    const user = new Newcomer(scratch(), { command: margay });
    await user.follow(await user.ok('init', join(exports, 'print.csv')));
    expect(await user.totals('2021-03')).toEqual({ Büro: 'final 1.5', lab: 'final 10' });
  });

  it('for Prometheus', async () => {
    // From the middle of 29 March to the month's end, which is 60 hours.
    const times = Array.from({ length: 121 }, (_, step) => Date.UTC(2021, 2, 29, 12) / 1000 + step * 1800);
    const GIB = 2 ** 30;
    const samples = times.flatMap((time, step) => {
      const sample = (metric, labels, value) => ({
        ...{ metric, time, value: String(value) },
        labels: { job: 'store', instance: 'store:9100', ...labels },
      });
      return [
        sample('up', {}, 1),
        sample('go_goroutines', { tenant: 'shop' }, 12),
        sample('bucket_size_bytes', { tenant: 'shop', bucket: 'images' }, 10 * GIB),
        sample('bucket_size_bytes', { tenant: 'shop', bucket: 'logs' }, 5 * GIB),
        sample('sent_bytes_total', { tenant: 'lab' }, (500 + 2 * step) * GIB),
      ];
    });
    const server = await startPrometheus({ openMetrics: openMetrics(samples) });
    try {
      const user = new Newcomer(scratch(), { command: margay });
      await user.follow(await user.ok('init', server.url));
      // 15 GiB for 60 hours, and 240 GiB sent, each at 0.01.
      expect(await user.totals('2021-03')).toEqual({ shop: 'final 9', lab: 'final 2.4' });
    } finally {
      await server.stop();
    }
  });
});

describe('generated plugins', () => {
  it.each(KINDS)('the %s passes its suite', async (kind) => {
    expect(realpathSync(generated(kind, 'node_modules/margay'))).toBe(join(home, 'node_modules/margay'));
    expect(passes(await run(generated(kind), 'npm', 'test'))).toBeGreaterThan(5);
  });

  it('make a bill together, selected by their sample configurations alone', async () => {
    const site = siteWith(
      KINDS.map((kind) => readFileSync(generated(kind, 'sample.conf'), 'utf8')).join('\n'),
    );
    for (const kind of KINDS) symlinkSync(generated(kind), join(site.folder, `my-${kind}`));
    await site.ok(['module', 'enable', 'my-rating']);

    expect((await site.rate(UNTIL)).stderr).toContain('storage-my-storage');

    const api = await site.api();
    expect(await api.points()).toMatchObject([
      { groupby: { project_id: 'web' }, qty: '0.3', price: '0.03' },
      { groupby: { project_id: 'research' }, qty: '120', price: '12' },
    ]);
    await api.process.stop();
  });

  it.each([
    [
      'fetcher',
      'index',
      'readScopes(path, signal),',
      'readScopes(path, signal).catch(() => []),',
      'a failure rejects',
    ],
    [
      'collector',
      'index',
      'labels[scopeKey] !== scopeId',
      '!labels[scopeKey].startsWith(scopeId)',
      'a scope is never given another',
    ],
    ['rating', 'index', 'point.qty.times(unitPrice)', 'point.qty.toNumber() * 0.1', 'prices are exact'],
    [
      'storage',
      'table-storage',
      '...series, qty, price, past }',
      '...series, qty: Number(qty), price, past }',
      'sums are exact',
    ],
  ])(
    'a broken %s fails its suite with the promise that it breaks',
    async (kind, file, sound, broken, promise) => {
      const copy = generated(kind, 'broken');
      cpSync(generated(kind, 'dist'), copy, { recursive: true });
      writeFiles(copy, {
        [`${file}.js`]: readFileSync(join(copy, `${file}.js`), 'utf8').replace(sound, broken),
      });

      const { code, stdout } = await attempt(
        copy,
        process.execPath,
        '--test',
        `--test-name-pattern=${promise}`,
        'index.test.js',
      );

      expect([code, stdout]).toEqual([1, expect.stringContaining(`Broken promise: ${promise}`)]);
    },
  );
});

describe('plugin packages', () => {
  const descriptor = (name, sdk = '^1.0.0') =>
    `defineRatingModule({ name: '${name}', description: '', sdk: '${sdk}', create: () => ({ rate: (frame) => frame }) })`;
  const [required, imported] = [
    "const { defineRatingModule } = require('margay/sdk');",
    "import { defineRatingModule } from 'margay/sdk';",
  ];
  const esm = { type: 'module', exports: { import: './index.js' } };
  const PACKAGES = {
    common: [{}, `${required} module.exports = ${descriptor('common')};`],
    modern: [esm, `${imported} export default ${descriptor('modern')};`],
    awaiting: [esm, `${imported} export default await Promise.resolve(${descriptor('awaiting')});`],
    future: [{}, `${required} module.exports = ${descriptor('future', '^99.0.0')};`],
    throwing: [esm, 'throw new Error("the licence has expired");'],
  };

  function install(modules) {
    for (const [name, [manifest, code]] of Object.entries(PACKAGES)) {
      writeFiles(join(modules, `margay-rating-${name}`), {
        'package.json': JSON.stringify({ version: '1.2.3', ...manifest }),
        'index.js': code,
      });
    }
  }

  async function expectAllToLoad(command, modules) {
    install(modules);
    const site = newSite({ rating: { modules: 'common, modern, margay-rating-awaiting' } }, {}, command);
    const rows = JSON.parse((await site.ok(['plugin', 'list', '--json'])).stdout);
    expect(rows.filter(({ kind, selected }) => kind === 'rating' && selected)).toMatchObject(
      ['awaiting', 'common', 'modern'].map((name) => ({
        name,
        version: '1.2.3',
        location: join(modules, `margay-rating-${name}`),
      })),
    );
    await site.rate(UNTIL);
  }

  it('load beside a local install, as CommonJS and as ES modules', () =>
    expectAllToLoad(margay, join(home, 'node_modules')));

  it(
    'load beside a global install',
    async () => {
      const prefix = scratch();
      await run(prefix, 'npm', 'install', '--global', '--prefix', prefix, tarball);
      await expectAllToLoad(join(prefix, 'bin/margay'), join(prefix, 'lib/node_modules'));
    },
    INSTALL_TIMEOUT_MS,
  );

  it('stop the start, with name and remedy, if built for another SDK or throwing on load', async () => {
    install(join(home, 'node_modules'));
    const { code, stderr } = await newSite({ rating: { modules: 'future, throwing' } }).run(['serve']);
    expect(code).toBe(1);
    expect(stderr).toMatch(
      /'future' needs SDK \^99\.0\.0, but this Margay has SDK .* Install a version of the plugin/,
    );
    expect(stderr).toMatch(
      /'throwing' failed to load: the licence has expired\. Repair or update the plugin/,
    );
  });
});

describe('the tutorial', () => {
  const usage = ['00:30', '06:30'].map(
    (time) => `{"time":"2026-11-02T${time}:00Z","metric":"usage","value":"1","project_id":"web"}\n`,
  );

  /** Follows a tutorial as far as its `npm test`. */
  async function follow(page) {
    const { kind, name, files, commands } = readTutorial(page);
    const folder = join(workshop, name);
    await run(workshop, margay, 'plugin', 'new', kind, name);
    symlinkSync(generated(kind, 'node_modules'), join(folder, 'node_modules'));
    writeFiles(folder, files);
    expect(passes(await run(folder, 'npm', 'test'))).toBeGreaterThan(5);
    return { folder, files, commands };
  }

  it('for a collector ends in the usage that it promises', async () => {
    const { folder, files } = await follow('tutorial-collector.md');
    writeFiles(folder, {
      'serve.js':
        "const { server } = require('./dist/stand-in'); server.listen(0, '127.0.0.1', () => process.send(server.address()));",
    });
    const standIn = fork('serve.js', { cwd: folder });
    try {
      const [{ port }] = await once(standIn, 'message');
      const conf = files['margay.conf'].replace('./', folder).replace('8900', port);
      const site = newSite().write({ ...files, 'margay.conf': conf });
      await site.rate(UNTIL);
      const api = await site.api('api', { OS_API__PORT: '0' });
      expect(await api.points()).toMatchObject(
        ['0.006', '0.007'].map((qty) => ({ type: 'backup', qty, unit: 'kB' })),
      );
      await api.process.stop();
    } finally {
      standIn.kill();
    }
  });

  it('for a rating module ends in the prices that it promises', async () => {
    const { folder, commands } = await follow('tutorial-rating.md');
    const user = new Newcomer(folder, { command: margay });
    const path = `PATH=${dirname(margay)}:$PATH HOME=${folder}`;
    const output = await run(folder, 'sh', '-ec', `export ${path}\n${commands.at(-1)}`);
    expect(output).toContain('30% off in a quiet hour');
    const points = (await user.ok('export', '--month', '2026-11', '--format', 'jsonl')).trim().split('\n');
    expect(points.map((line) => JSON.parse(line).price)).toEqual([0.007, 0.01]);
  });

  it('for an endpoint ends in routes that are validated, guarded, documented and change the bill', async () => {
    const { folder, files } = await follow('tutorial-endpoint.md');
    const conf = `${files['sample.conf'].replace('./', folder)}\n[DEFAULT]\nauth_strategy = token`;
    const site = siteWith(conf, { 'usage.jsonl': usage.join(''), 'policy.yaml': files['policy.yaml'] });
    const api = await site.api();
    const caller = async (role, project) => {
      const { stdout } = await site.ok([
        'token',
        'create',
        role,
        '--role',
        role,
        '--project',
        project,
        '--json',
      ]);
      return api.withHeaders({ 'x-auth-token': JSON.parse(stdout).token });
    };
    const [admin, sales, reader] = [
      await caller('admin', 'admin'),
      await caller('sales', 'office'),
      await caller('reader', 'web'),
    ];
    const status = async (client, ...request) => (await client.request(...request)).status;

    expect(await status(reader, 'PUT', '/v2/discounts/web', { percent: 100 })).toBe(403);
    expect(await status(reader, 'GET', '/v2/discounts/office')).toBe(403);
    expect(await status(sales, 'PUT', '/v2/discounts/web', { percent: 'all' })).toBe(400);
    expect(await status(sales, 'PUT', '/v2/discounts/web', { percent: 101 })).toBe(400);
    expect(await status(sales, 'PUT', '/v2/discounts/web', { percent: 12.5 })).toBe(204);
    expect((await reader.ok('GET', '/v2/discounts/web')).text).toBe('{"scope_id":"web","percent":12.5}');
    expect((await admin.ok('GET', '/openapi.json')).body.paths).toHaveProperty([
      '/v2/discounts/{scope_id}',
      'put',
    ]);
    await admin.priceFlat({ usage: '0.1' });
    await admin.enableModule('hashmap', 2);
    await admin.enableModule('discounts');
    await site.rate('2026-11-02T07:00:00Z');
    expect((await admin.points()).map(({ price }) => price)).toEqual(['0.0875', '0.0875']);
    await api.process.stop();
  });
});
