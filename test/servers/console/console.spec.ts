import { readFileSync } from 'node:fs';
import { accessibilityFaults, settled } from '../../support/clients/browser';
import { testConsole } from '../../support/clients/console';
import { eventually, testSites } from '../../support/margay';
import { KEYSTONE_PASSWORD, START_TIMEOUT_MS, startKeystone } from '../../support/servers';

const MARKUP = '<img src=x onerror="document.title=1">, <b>&amp;:';
const DAYS = 'begin=2025-11-03T00:00:00Z&end=2025-11-06T00:00:00Z';
const CROWDED = 'begin=2025-09-01T00:00:00Z&end=2025-10-01T00:00:00Z';
const CARD = `version: 1
services:
  instance:
    - {field: flavor, flat: {small: 0.1, large: 0.7}}
  volume:
    - {flat: 0.001}
    - {level: 100, rate: 0.9}
`;

// Each is used in twelve periods of six hours.
const RESOURCES = [
  ['alpha', 'instance', 'web-1', 'small', '1'],
  ['alpha', 'instance', MARKUP, 'large', '1'],
  ['alpha', 'volume', 'disk-1', undefined, '250'],
  ['beta', 'instance', 'db-1', 'large', '2'],
  ['beta', 'instance', 'train-1', 'gpu', '1'],
];
const usage = Array.from({ length: 12 }, (_, period) =>
  new Date(Date.UTC(2025, 10, 3, 6 * period)).toISOString(),
)
  .flatMap((time) =>
    RESOURCES.map(
      ([project_id, metric, id, flavor, value]) =>
        `${JSON.stringify({ time, metric, value, project_id, id, flavor })}\n`,
    ),
  )
  .join('');

const newSite = testSites();
const site = newSite(
  { DEFAULT: { auth_strategy: 'token' }, collect: { period: 21_600, first_period: '2025-11-03T00:00:00Z' } },
  {
    'usage.jsonl': usage,
    'metrics.yml':
      'metrics:\n  instance: {unit: instance, groupby: [id], metadata: [flavor]}\n  volume: {unit: GiB, groupby: [id]}\n',
  },
);
let api, tokens, page;

beforeAll(async () => {
  const create = async (...words) => (await site.ok(['token', 'create', ...words])).stdout.trim();
  tokens = {
    admin: await create('ada', '--role', 'admin'),
    member: await create('max', '--role', 'member', '--project', 'alpha'),
  };
  api = (await site.api()).withHeaders({ 'x-auth-token': tokens.admin });
  await api.ok('POST', '/v2/rates/apply', { card: CARD, from: '2025-11-01T00:00:00Z', force: true });
  await site.rate('2025-11-06T00:00:00Z');
}, START_TIMEOUT_MS);

const { visit, signInAt, button, link, dialog, figure, rowsOf, cellsOf } = testConsole(
  (opened) => (page = opened),
);
const signIn = (who, path, options = {}) => signInAt(api.url + path, tokens[who], options);

const apiTotal = async (query) => (await api.ok('GET', `/v2/summary?${query}`)).exact.results[0][3];

describe('costs', () => {
  it("show the API's total, the window before, and the unpriced usage", async () => {
    await signIn('admin', '/console?begin=2025-11-04&end=2025-11-06');
    expect(await apiTotal('begin=2025-11-04&end=2025-11-06')).toBe('19.4');
    expect([await figure('Total').innerText(), await figure('Total').getAttribute('value')]).toEqual([
      '19.40',
      '19.4',
    ]);
    expect(await figure('Previous window').innerText()).toBe('9.70');
    expect(await cellsOf('By scope')).toEqual([
      ['beta', 'instance 24 instance', '57.7%', '+5.60', '11.20'],
      ['alpha', 'instance 16 instance volume 2,000 GiB', '42.3%', '+4.10', '8.20'],
    ]);
    await page.getByText('1 kind of usage had no price').waitFor();
    expect(await accessibilityFaults(page, 'costs')).toEqual([]);
  });

  it('project the month, and keep the grouping in the address', async () => {
    await visit(`${api.url}/console/`);
    await page.clock.setFixedTime('2025-11-06T12:00:00Z');
    await page.getByLabel('Token').fill(tokens.admin);
    await button('Sign in').click();
    // Each day costs 9.70, from the 3rd to the 30th.
    expect(await figure('Month-end projection').innerText()).toBe('271.60');
    await page.getByLabel('Group by').selectOption('flavor');
    await page.reload();
    expect((await cellsOf('By flavor')).map((row) => `${row[0]} ${row[4]}`)).toEqual([
      'large 25.20',
      'none 2.70',
      'small 1.20',
      'gpu 0.00',
    ]);
  });

  it('lead by keyboard from a scope to a resource, a charge and its explanation', async () => {
    await signIn('admin', `/console/?${DAYS}`);
    for (const name of ['alpha', 'disk-1']) await link(name).press('Enter');
    expect(await cellsOf('Single charges')).toHaveLength(12);
    expect(await accessibilityFaults(page, 'charges')).toEqual([]);
    await link('Explain').nth(1).press('Enter');
    await page.reload();
    expect(await dialog().locator('.result data').innerText()).toBe('0.225');
    expect(await dialog().innerText()).toMatch(/250 GiB of volume, from 2025-11-03 06:00.*0\.001.*0\.9/s);
    expect(await accessibilityFaults(page, 'explanation')).toEqual([]);
    await page.keyboard.press('Escape');
    await link('All costs').press('Enter');
    expect(await cellsOf('By scope')).toHaveLength(2);
  });

  it('keep a label that holds markup as text, and export what is in view', async () => {
    await signIn('admin', `/console/?${DAYS}&groupby=id`);
    await link(MARKUP).click();
    await link('Explain').first().click();
    await dialog().getByText(MARKUP).waitFor();
    expect([await page.locator('main img, main b').count(), await page.title()]).toEqual([
      0,
      'Costs · Margay',
    ]);
    await button('Close').click();
    await button('Export…').click();
    // As in a browser that lets no page write a file.
    await page.evaluate('window.showSaveFilePicker = undefined');
    const [download] = await Promise.all([page.waitForEvent('download'), button('JSON Lines').click()]);
    const lines = readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n');
    expect(lines.map((line) => JSON.parse(line).groupby.id)).toEqual(Array(12).fill(MARKUP));
  });

  it('tell an empty window from a failure', async () => {
    await signIn('admin', '/console/?begin=2020-01-01');
    await page.getByText('No charges in this window.').waitFor();
    expect(await accessibilityFaults(page, 'empty')).toEqual([]);
    await page.route('**/v2/summary*', (route) =>
      route.fulfill({ status: 503, json: { message: 'The store is down.' } }),
    );
    await page.goto(`${api.url}/console/?${DAYS}`);
    expect(await accessibilityFaults(page, 'failure')).toEqual([]);
    const total = page.getByRole('group', { name: 'Total' });
    expect(await total.innerText()).toMatch(/^Total\s+The store is down\.\s+Try again$/);
    await page.unrouteAll();
    await button('Try again', total).click();
    expect(await figure('Total').innerText()).toBe('29.10');
  });

  it('fit a narrow screen, as the other pages do', async () => {
    await signIn('admin', `/console/?${DAYS}&groupby=id`, { viewport: { width: 360, height: 740 } });
    for (const name of ['Costs', 'Accounts', "Month's end", 'Prices', 'Operations']) {
      if (name !== 'Costs') await link(name).click();
      expect(await accessibilityFaults(page, `narrow-${name}`)).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
    }
  });
});

describe('signing in', () => {
  it('shows a member their own project and nothing else', async () => {
    await signIn('member', `/console/?${DAYS}&groupby=project_id`);
    expect(await cellsOf('By scope')).toEqual([
      ['alpha', 'instance 24 instance volume 3,000 GiB', '100.0%', '+12.30', '12.30'],
    ]);
    expect(await page.getByRole('navigation', { name: 'Pages' }).getByRole('link').allInnerTexts()).toEqual([
      'Costs',
      'Accounts',
      'Prices',
      'API',
    ]);
    expect(await accessibilityFaults(page, 'member')).toEqual([]);
    await page.goto(`${api.url}/console/?${DAYS}&groupby=id&filter=project_id:beta`);
    await settled(page);
    expect(await page.locator('main').innerText()).not.toMatch(/db-1|train-1|16\.80/);
    await page.goto(`${api.url}/console/operations`);
    await page.getByText('Your roles do not allow this page.').waitFor();
    await button('Sign out').click();
    await page.getByLabel('Token').fill('margay_wrong');
    await button('Sign in').click();
    await page.getByText('This token is not valid.').waitFor();
  });

  it('works with a Keystone password', async () => {
    const keystone = await startKeystone();
    try {
      const other = await newSite({
        DEFAULT: { auth_strategy: 'keystone' },
        keystone_authtoken: keystone.credentials('cloudkitty'),
      }).api();
      await visit(`${other.url}/console/`);
      for (const name of ['User name', 'Project']) await page.getByLabel(name).fill('alpha');
      await page.getByLabel('Password').fill('wrong');
      await button('Sign in').click();
      await page.getByRole('alert').getByText('password, domain or project is wrong').waitFor();
      expect(await accessibilityFaults(page, 'sign-in')).toEqual([]);
      await page.getByLabel('Password').fill(KEYSTONE_PASSWORD);
      await button('Sign in').click();
      await page.getByText('alpha · alpha').waitFor();
      expect(await figure('Total').innerText()).toBe('0.00');
      await other.process.stop();
    } finally {
      await keystone.stop();
    }
  });
});

describe('prices and operations', () => {
  it('draft, simulate and apply a price', async () => {
    await signIn('admin', `/console/prices?${DAYS}`);
    expect(await cellsOf('Unpriced usage')).toEqual([
      ['instance', 'flavor gpu', '12 instance', '1', '2025-11-05 18:00'],
    ]);
    const editor = page.getByRole('textbox', { name: 'Rate card', exact: true });
    expect(await editor.inputValue()).toContain('0.7');
    await editor.fill(CARD.replace('small: 0.1', 'small: cheap'));
    await button('Simulate').click();
    await page.getByRole('alert').getByText('line 4').waitFor();

    await editor.fill(CARD.replace('small: 0.1', 'small: 0.2, gpu: 2.5'));
    await page.getByLabel('In force from').fill('2025-11-03T00:00');
    expect(await button('Apply…').isDisabled()).toBe(true);
    await button('Simulate').click();
    expect(await figure('Difference').innerText()).toBe('+31.20');
    expect(await accessibilityFaults(page, 'prices')).toEqual([]);
    await button('Apply…').click();
    expect(await accessibilityFaults(page, 'apply')).toEqual([]);
    await button('Apply').click();
    await page.getByText('Applied 2 changes.').waitFor();
    await rowsOf('Rules')
      .filter({ hasText: 'gpu' })
      .filter({ hasText: '2.5' })
      .filter({ hasText: 'by ada' })
      .waitFor();
    await link('Ended').click();
    await rowsOf('Rules').filter({ hasText: 'small' }).filter({ hasText: '0.1 ' }).waitFor();
    expect(await apiTotal(DAYS)).toBe('29.1');
  });

  it('change the priority of a module', async () => {
    await signIn('admin', `/console/prices?${DAYS}`);
    const settings = page.getByRole('form', { name: 'Settings of hashmap' });
    await settings.getByLabel('Priority').fill('5');
    await button('Save', settings).click();
    await eventually(async () => (await api.ok('GET', '/v2/rating/modules/hashmap')).body.priority === 5);
  });

  it('reprocess a scope, after saying what will be replaced, and watch it finish', async () => {
    await signIn('admin', '/console/operations');
    await page.getByLabel('Select beta').check();
    await button('Reprocess 1 scope…').click();
    await page.getByLabel('First period').fill('2025-11-03T00:00');
    await page.getByLabel('Reason').fill('The GPU had no price');
    await dialog().getByText('24 charges, worth 16.80, of beta will be replaced: the 12 periods').waitFor();
    expect(await accessibilityFaults(page, 'reprocess')).toEqual([]);
    await button('Reprocess').click();
    await rowsOf('Reprocessing tasks').filter({ hasText: 'Waiting' }).waitFor();
    await site.rate('2025-11-06T00:00:00Z');
    await rowsOf('Reprocessing tasks')
      .filter({ hasText: 'Finished' })
      .filter({ hasText: '12 of 12' })
      .waitFor();
    expect(await apiTotal(DAYS)).toBe('59.1');
  });

  it("reset a scope, and show a scope's last error", async () => {
    await signIn('admin', '/console/operations');
    await page.getByLabel('Select alpha').check();
    await button('Reset 1 scope…').click();
    await dialog().getByText('3 charges, worth 1.03, of alpha will be deleted').waitFor();
    await button('Delete and rate again').click();
    await rowsOf('Scopes').filter({ hasText: 'alpha' }).filter({ hasText: 'Reset pending' }).waitFor();

    site.write({ 'usage.jsonl': '' });
    expect((await site.run(['processor', '--once', '--until', '2025-11-06T00:00:00Z'])).code).toBe(1);
    await rowsOf('Scopes').filter({ hasText: 'Failing' }).filter({ hasText: 'usage.jsonl' }).waitFor();
    expect(await accessibilityFaults(page, 'operations')).toEqual([]);
  });
});

it('fetches and draws only a page of 10,000 scopes', async () => {
  const ids = Array.from({ length: 10_000 }, (_, index) => `scope-${index}`);
  const points = ids.map((project_id, index) => ({
    vol: { unit: 'GiB', qty: 1 },
    rating: { price: `${index}.01` },
    groupby: { project_id },
    metadata: {},
  }));
  const period = { begin: '2025-09-10T00:00:00Z', end: '2025-09-10T06:00:00Z' };
  await api.ok('POST', '/v2/dataframes', { dataframes: [{ period, usage: { volume: points } }] });
  site.configure({ fetcher: { backend: 'source' }, fetcher_source: { sources: ids.join(',') } });
  await site.run(['processor', '--once', '--until', '2025-11-03T00:00:00Z']);

  await signIn('admin', `/console/?${CROWDED}`);
  expect(await figure('Total').innerText()).toBe('49,995,100.00');
  await button('Next').click();
  await page.getByText('26–50 of 10,000').waitFor();
  await settled(page);
  expect((await cellsOf('By scope'))[0][0]).toBe('scope-9974');
  await link('Operations').click();
  await page.getByText('1–25 of 10,002').waitFor();
  await page.getByLabel('Search the scopes').fill('scope-9999');
  await eventually(async () => (await rowsOf('Scopes').count()) === 1);
  const sizes = await page.evaluate(
    "performance.getEntriesByType('resource').filter((one) => one.name.includes('/v2/')).map((one) => one.decodedBodySize)",
  );
  expect(Math.max(...sizes)).toBeLessThan(20_000);
  await page.goto(`${api.url}/console/month-end?month=2025-09`);
  await button('Add up').click();
  expect(await page.locator('.facts data').innerText()).toBe('49,995,100.00');
});

it('shows the API reference with nothing from outside', async () => {
  await visit(`${api.url}/docs`);
  await page.getByPlaceholder('Filter by tag').fill('v2 summary');
  await page.getByText('Sum quantities and prices, by group').click();
  await page.getByText('summary:get_summary').first().waitFor();
  const { headers } = await api.ok('GET', '/console/');
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
});
