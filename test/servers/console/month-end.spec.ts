import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { accessibilityFaults, settled } from '../../support/clients/browser';
import { testConsole } from '../../support/clients/console';
import { eventually, testSites } from '../../support/margay';
import { START_TIMEOUT_MS } from '../../support/servers';

const [LAB, SHOP] = ['3f1c9a7be2d44c0f9b5a6d8e7c210a44', 'b07d5e19c3a84f62a1e0d94c58f7b3d6'];
const NOVEMBER = 'begin=2025-11-01&end=2025-12-01';
const DECEMBER = 'begin=2025-12-01&end=2026-01-01';
const CARD = `version: 1
services:
  instance:
    - {field: flavor, flat: {small: 1, large: 2}}
    - {tenant: ${SHOP}, field: flavor, flat: {secret: 9}}
`;
const BILLING = `version: 1
plans:
  default:
    taxes: [{name: VAT, percent: 10}]
accounts:
  physics:
    name: Физика, Zürich
    scopes: [${LAB}]
    credits: [{id: welcome, amount: 10}]
    budgets: [{id: monthly, amount: 40}]
`;

const row = (day, project_id, id, flavor, value = 1) =>
  `${JSON.stringify({ time: new Date(Date.UTC(2025, 10, day)), metric: 'instance', value, project_id, id, flavor })}\n`;
// Two servers through November and December. One of them grows on 22 December.
const usage =
  Array.from(
    { length: 61 },
    (_, index) =>
      row(index + 1, LAB, 'web-1', index < 51 ? 'small' : 'large') + row(index + 1, SHOP, 'db-1', 'large'),
  ).join('') + row(3, SHOP, 'train-1', 'gpu');

const site = testSites()(
  {
    DEFAULT: { auth_strategy: 'token' },
    collect: { period: 86_400, first_period: '2025-11-01T00:00:00Z' },
    billing: { currency: 'CHF', hourly_types: 'instance' },
  },
  {
    'usage.jsonl': usage,
    'metrics.yml': 'metrics:\n  instance: {unit: server, groupby: [id], metadata: [flavor]}\n',
  },
);
const tokens = {};
let api, page;

beforeAll(async () => {
  const grants = { admin: '--role admin', finance: '--finance', member: `--role member --project ${LAB}` };
  for (const [user, grant] of Object.entries(grants))
    tokens[user] = (await site.ok(['token', 'create', user, ...grant.split(' ')])).stdout.trim();
  api = (await site.api()).withHeaders({ 'x-auth-token': tokens['admin'] });
  await api.ok('POST', '/v2/rates/apply', { card: CARD, from: '2025-11-01T00:00:00Z', force: true });
  await site.rate('2025-11-11T00:00:00Z');
  await api.ok('PUT', `/v2/scope/descriptions/${LAB}`, { name: 'Optics lab' });
  await api.ok('PUT', `/v2/scope/descriptions/${SHOP}`, { name: 'Web shop' });
}, START_TIMEOUT_MS);

const { signInAt, button, link, dialog, figure, rowsOf, cellsOf } = testConsole((opened) => (page = opened));
const signIn = (who, path, options = {}) => signInAt(`${api.url}/console/${path}`, tokens[who], options);

async function go(path) {
  await page.goto(`${api.url}/console/${path}`);
  await settled(page);
}

async function saved(name) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

const textOf = async (name) =>
  (await page.getByRole('group', { name, exact: true }).innerText()).replace(/\s+/g, ' ');
const pages = () => page.getByRole('navigation', { name: 'Pages' }).getByRole('link').allInnerTexts();
const ends = (rows) => rows.map((cells) => [cells[0], cells.at(-1)]);

it('says beside the total of a month that it is behind', async () => {
  await signIn('admin', `?${NOVEMBER}`);
  expect(await textOf('Total')).toBe(
    'Total 30.00 CHF Incomplete rated only until 2025-11-11 00:00, and 1 open notice',
  );
  expect(await textOf('Previous window')).toContain('1 Oct 2025 to 10 Oct 2025');
  expect(await textOf('Month-end projection')).toContain(
    '90.00 CHF November, at the pace of the week to 10 Nov',
  );
  expect(await cellsOf('By scope')).toEqual([
    ['Web shop', 'instance 264 server-hours', '66.7%', '+20.00', '20.00'],
    ['Optics lab', 'instance 240 server-hours', '33.3%', '+10.00', '10.00'],
  ]);
  expect(await accessibilityFaults(page, 'behind')).toEqual([]);
});

it('tries and applies a billing file', async () => {
  await signIn('admin', 'accounts?month=2025-11');
  await button('Open').click();
  const editor = page.getByRole('textbox', { name: 'Billing file', exact: true });
  await editor.fill(BILLING.replace('percent: 10', 'percent: some'));
  await button('Try').click();
  await page.getByRole('alert').getByText('line 4').waitFor();
  await editor.fill(BILLING);
  expect(await button('Apply').isDisabled()).toBe(true);
  await button('Try').click();
  expect(await cellsOf('Totals under the draft')).toContainEqual(['Web shop', '20.00', '22.00', '+2.00']);
  expect(await accessibilityFaults(page, 'accounts')).toEqual([]);
  await button('Apply').click();
  await page.getByText('Applied 2 changes, from November 2025.').waitFor();
  await rowsOf('Statements').filter({ hasText: 'Физика, Zürich' }).waitFor();
});

it('goes from a month that is behind, with a notice, to closed statements and their files', async () => {
  await signIn('admin', 'month-end?month=2025-11');
  await page.getByText('2 accounts: rating has not reached its end.').waitFor();
  expect(await button('Close the month…').isDisabled()).toBe(true);
  expect(await accessibilityFaults(page, 'month-held')).toEqual([]);

  await site.rate('2026-01-01T00:00:00Z');
  await go('month-end?month=2025-11&state=held');
  expect((await cellsOf('Statements')).map(([name]) => name)).toEqual(['Web shop']);
  await button('Accept notice 1').click();
  await page.getByLabel('Reason').fill('The GPU was a free trial');
  expect(await accessibilityFaults(page, 'accept')).toEqual([]);
  await button('Accept', dialog()).click();
  await page.getByText('No open notice concerns this month.').waitFor();
  await button('Run the audit').click();
  await page.getByText('Source and store agree. The audit compared 60 periods of 2 scopes.').waitFor();

  await button('Close the month…').click();
  await dialog().getByText('Ready to close: 2 statements.').waitFor();
  await button('Make them final').click();
  await page.getByText('Closed 2 statements.').waitFor();
  await link('Final').click();
  await rowsOf('Statements').nth(1).waitFor();
  expect(await cellsOf('Statements')).toEqual([
    ['Web shop', 'Final', '000001', '66.00 CHF', 'PDF'],
    ['Физика, Zürich', 'Final', '000002', '22.00 CHF', 'PDF'],
  ]);
  expect(await page.locator('.facts data').innerText()).toBe('88.00');
  expect(await accessibilityFaults(page, 'month-closed')).toEqual([]);

  const pdf = await saved('PDF of Физика, Zürich, 2025-11');
  expect([pdf.name, pdf.bytes.toString('latin1', 0, 5)]).toEqual(['statement-2025-11-physics.pdf', '%PDF-']);
  expect((await saved('CSV')).bytes.toString()).toMatch(/^2025-11,physics,.*,final,000002,/m);
  await page.evaluate('window.showSaveFilePicker = undefined');
  const files = unzipSync((await saved('PDFs')).bytes);
  expect(Object.keys(files)).toEqual([`statement-2025-11-${SHOP}.pdf`, pdf.name]);
  expect(Buffer.from(files[pdf.name])).toEqual(pdf.bytes);
});

it('finds late usage by the audit, and shows its correction on the next statement', async () => {
  site.write({ 'usage.jsonl': usage + row(5, LAB, 'web-2', 'small', 5) });
  await signIn('admin', 'month-end?month=2025-11');
  await button('Run the audit').click();
  expect(await cellsOf('Differences')).toEqual([['Optics lab', 'instance', 'More', '1', '0', '5']]);
  expect(await accessibilityFaults(page, 'audit')).toEqual([]);
  await button('Reprocess 1 period').click();
  await page.getByText('Reprocessing is scheduled for 1 period.').waitFor();
  await site.rate('2026-01-01T00:00:00Z');

  await go('accounts?account=physics&month=2025-12');
  // 21 days at 1 and 10 at 2, the late 5, and the tax on both.
  expect(ends(await cellsOf('Lines'))).toEqual([
    [expect.stringContaining('Optics lab: instance'), '41.00'],
    [expect.stringContaining('See that statement'), '5.00'],
    [expect.stringContaining('VAT'), '4.60'],
  ]);
  expect(await accessibilityFaults(page, 'correction')).toEqual([]);
  await link('See that statement').click();
  await page.getByRole('heading', { name: 'Statement 000002' }).waitFor();
  expect(await textOf('Amount due')).toBe('Total 22.00 CHF');
  expect(await cellsOf('Credits')).toEqual([['welcome', '10.00', '10.00', '0.00']]);
  await link('See the charges').click();
  expect(await figure('Total').innerText()).toBe('35.00');
});

it('groups by account and a second key, searches, and says what changed', async () => {
  await signIn('finance', `?${DECEMBER}&groupby=billing_account&changes=yes`);
  expect(await cellsOf('What changed')).toEqual([
    ['web-1', 'instance', 'Optics lab', 'Higher price', '+1.00', '+10.00', '+11.00'],
    ['web-2', 'instance', 'Optics lab', 'Gone', '-5.00', '–', '-5.00'],
    ['db-1', 'instance', 'Web shop', 'More usage', '+2.00', '–', '+2.00'],
  ]);
  await settled(page);
  expect(await page.locator('.legend li').allInnerTexts()).toEqual(['Web shop', 'Физика, Zürich']);
  await page.getByLabel('Then by').selectOption('flavor');
  expect(await accessibilityFaults(page, 'by-account')).toEqual([]);
  await page.getByLabel('Search the table').fill('физика');
  await rowsOf('By account and flavor')
    .filter({ hasText: 'Web shop' })
    .first()
    .waitFor({ state: 'detached' });
  expect((await cellsOf('By account and flavor')).map((cells) => cells.join('|'))).toEqual([
    'Физика, Zürich|small|instance 504 server-hours|20.4%|-14.00|21.00',
    'Физика, Zürich|large|instance 240 server-hours|19.4%|+20.00|20.00',
  ]);
  const csv = await saved('The table as CSV');
  expect([csv.name, ...csv.bytes.toString().split('\r\n')]).toEqual([
    'costs-2025-12-by-account-flavor.csv',
    'billing_account,billing_account name,flavor,currency,cost,previous_cost,usage_change,price_change,instance (server-hours)',
    'physics,"Физика, Zürich",small,CHF,21,35,-14,0,504',
    'physics,"Физика, Zürich",large,CHF,20,0,20,0,240',
    '',
  ]);
});

it('streams an export into the file that was chosen', async () => {
  await signIn('admin', `?${DECEMBER}&filter=project_id:${LAB}`);
  // The browser's own dialog cannot be worked from here; the file behind it is real.
  await page.evaluate(`window.showSaveFilePicker = async ({ suggestedName }) =>
    (window.chosen = await (await navigator.storage.getDirectory()).getFileHandle(suggestedName, { create: true })); 0`);
  await button('Export…').click();
  await button('JSON Lines').click();
  await dialog().waitFor({ state: 'detached' });
  const [name, text] = await page.evaluate(
    'chosen.getFile().then(async (file) => [file.name, await file.text()])',
  );
  expect([name, text.trim().split('\n').length]).toEqual(['charges-2025-12-Optics-lab.jsonl', 31]);
});

it('shows a member their account, budget and prices, and nothing of the others', async () => {
  await signIn('member', 'accounts?month=2025-12', { viewport: { width: 360, height: 740 } });
  expect(await pages()).toEqual(['Costs', 'Accounts', 'Prices', 'API']);
  expect(await textOf('Amount due')).toBe('Total 50.60 CHF');
  expect(await cellsOf('Budgets')).toEqual([
    ['monthly Each month', 'Exceeded', '41.00 103%', '41.00', '40.00 CHF'],
  ]);
  await page.getByRole('img', { name: 'What was left of monthly' }).waitFor();
  expect(await cellsOf('Terms')).toEqual([['VAT', '10%']]);
  expect(ends(await cellsOf('Final statements'))).toEqual([['November 2025', 'PDF']]);
  expect(await accessibilityFaults(page, 'narrow-account')).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  await link('Prices').click();
  expect((await cellsOf('Rules')).map((cells) => cells.slice(1, 3))).toEqual([
    ['flavor large', '2 per period'],
    ['flavor small', '1 per period'],
  ]);
  for (const path of [
    `accounts?account=${SHOP}&month=2025-11`,
    `?${DECEMBER}&groupby=billing_account&changes=yes`,
  ]) {
    await go(path);
    expect(await page.locator('main').innerText()).not.toMatch(/Web shop|db-1|66\.00|62\.00/);
  }
});

it('shows finance everything, and offers nothing that changes it', async () => {
  await signIn('finance', 'month-end?month=2025-12');
  expect(await pages()).toEqual(['Costs', 'Accounts', "Month's end", 'Prices', 'API']);
  const offered = () => page.locator('main').getByRole('button').allInnerTexts();
  expect((await cellsOf('Statements')).map((cells) => cells[1])).toEqual(['Ready', 'Ready']);
  expect(await offered()).toEqual(['PDF', 'PDF']);
  expect(await accessibilityFaults(page, 'finance')).toEqual([]);
  await go('accounts?month=2025-12');
  await button('Open').click();
  await button('Try').waitFor();
  expect(await offered()).toEqual(['PDF', 'PDF', 'Try']);
  await go(`prices?${NOVEMBER}`);
  expect(await cellsOf('Rules')).toHaveLength(3);
  expect(await offered()).toEqual([]);
});

it.each([
  [`?${DECEMBER}&changes=yes`, '/v2/costs?', 2],
  ['month-end?month=2025-12', '/v2/statements?', 1],
])(
  'asks for the slow parts of %s before its code has loaded, and for no others after',
  async (path, route, count) => {
    await signIn('finance', path);
    const asked = new Set();
    page.on('request', (request) => request.url().includes(route) && asked.add(request.url()));
    await page.route('**/assets/app-*.js', async (code) => {
      await eventually(() => asked.size >= count);
      await code.continue();
    });
    await page.reload();
    await settled(page);
    expect(asked.size).toBe(count);
  },
);
