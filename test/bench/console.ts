// How long each page of the console takes until nothing on it is loading.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '@margay/sdk';
import type { Browser } from 'playwright-core';
import { openTab, startBrowser } from '../support/clients/browser';
import type { Sandbox } from '../support/servers';
import { ms, whole, type Line } from './line';
import { prepareSite } from './margay-site';
import { inSandbox, percentile } from './measure';
import { billingFile } from './month-end';
import { BEGIN, endOf, HOUR, projectIds, resourcesOf, type Workload } from './workload';

const [MONTH, NEXT_MONTH] = ['2026-06', '2026-07'];
const VISITS = 3;
const PAUSE_MS = 300;

export interface ConsoleSetup {
  readonly title: string;
  readonly workload: Workload;
  /** In seconds. */
  readonly period: number;
  /** In each project. Default: the workload's number. */
  readonly resources?: number;
}

/** Each project is an account of the billing file, with a plan, a credit and a budget. */
export async function prepareConsole(sandbox: Sandbox, { workload, period, resources }: ConsoleSetup) {
  const { site } = await prepareSite(sandbox, { workload, store: 'sqlite', source: 'generated' });
  site.configure({ collect: { period }, billing: { hourly_types: 'instance' } });
  site.write({ 'billing.yml': billingFile(workload, { budgets: [{ id: 'monthly', amount: 500 }] }) });
  await site.ok(
    ['processor', '--once', '--until', formatTime(endOf(workload))],
    resources ? { BENCH_RESOURCES: `${resources}` } : {},
  );
  await site.ok(['billing', 'apply', 'billing.yml', '--from', MONTH]);
  return site;
}

export function pagesOf(workload: Workload): Record<string, string> {
  const windowFrom = (begin: number) =>
    `begin=${formatTime(begin)}&end=${formatTime(begin + workload.hours * HOUR)}`;
  const window = windowFrom(BEGIN);
  const scope = `${window}&filter=project_id:${projectIds(workload)[0]}`;
  return {
    Costs: `?${window}`,
    'Costs, half rated': `?${windowFrom(BEGIN + (workload.hours * HOUR) / 2)}`,
    'Costs by account': `?${window}&groupby=billing_account`,
    'Costs of one scope': `?${scope}&groupby=id`,
    'Single charges': `?${scope}&filter=id:${resourcesOf(0, 'instance_up')[0].id}&groupby=*`,
    'What changed': `?${window}&changes=yes`,
    Accounts: `accounts?month=${MONTH}`,
    'Accounts, a month later': `accounts?month=${NEXT_MONTH}`,
    'One account': `accounts?month=${MONTH}&account=account-0`,
    "Month's end": `month-end?month=${MONTH}`,
    Prices: `prices?${window}`,
    Operations: 'operations',
  };
}

// Runs in the page, since Playwright's own waiting looks only twice a second.
const WATCH = `{
  let requests = 0;
  const send = fetch;
  window.fetch = (...given) => (requests++, send(...given).finally(() => requests--));
  const isSettled = () =>
    requests === 0 && document.querySelector('h1') && !document.querySelector('.loading, [aria-busy=true]');
  window.settledAt = new Promise((resolve) => {
    let since;
    setInterval(() => {
      since = isSettled() ? (since ?? performance.now()) : undefined;
      if (performance.now() - since > 100) resolve(since);
    }, 10);
  });
}`;

/** In a new tab with an empty cache: the seconds until no request is under way and nothing is loading. */
export async function visit(browser: Browser, origin: string, path: string): Promise<number> {
  const { page, problems } = await openTab(browser, origin);
  await page.addInitScript(WATCH);
  // Chromium is still busy with opening the tab, and with closing the last.
  await sleep(PAUSE_MS);
  await page.goto(`${origin}/console/${path}`, { waitUntil: 'commit' });
  const milliseconds = await page.evaluate<number>('settledAt');
  const [fault] = [...problems, ...(await page.getByRole('alert').allInnerTexts())];
  if (fault) throw new Error(`the page /console/${path} shows: ${fault}`);
  await page.context().close();
  return milliseconds / 1000;
}

export function measureConsole(setup: ConsoleSetup): Promise<Line[]> {
  return inSandbox(async (sandbox) => {
    const api = await (await prepareConsole(sandbox, setup)).api();
    sandbox.defer(() => api.process.stop());
    const browser = await startBrowser();
    sandbox.defer(() => browser.close());

    const lines: Line[] = [];
    for (const [name, path] of Object.entries(pagesOf(setup.workload))) {
      const times = [];
      for (let count = 0; count < VISITS; count++) times.push(await visit(browser, api.url, path));
      const median = percentile(times, 0.5);
      lines.push({
        measure: `${setup.title} in ${whole(setup.workload.projects)} accounts: ${name}`,
        figures: `${ms(median)}; the first ${ms(times[0])}`,
        target: 'under 1 s',
        met: Math.max(median, times[0]) < 1,
      });
    }
    return lines;
  });
}
