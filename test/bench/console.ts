// How long each page of the console takes until nothing on it is loading.
import { formatTime } from '@margay/sdk';
import { openTab, settled, startBrowser } from '../support/clients/browser';
import { ms, whole, type Line } from './line';
import { prepareSite } from './margay-site';
import { inSandbox, medianSeconds } from './measure';
import { BEGIN, endOf, projectIds, type Workload } from './workload';

const MONTH = formatTime(BEGIN).slice(0, 7);

/** Each project is an account. `resources` replaces the workload's number for each project. */
export function measureConsole(title: string, workload: Workload, resources?: number): Promise<Line[]> {
  return inSandbox(async (sandbox) => {
    const { site } = await prepareSite(sandbox, { workload, store: 'sqlite', source: 'generated' });
    const until = formatTime(endOf(workload));
    await site.ok(
      ['processor', '--once', '--until', until],
      resources ? { BENCH_RESOURCES: `${resources}` } : {},
    );
    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    const browser = await startBrowser();
    sandbox.defer(() => browser.close());
    const { page, problems } = await openTab(browser, api.url);

    const ids = projectIds(workload);
    const window = `begin=${formatTime(BEGIN)}&end=${until}`;
    const pages = {
      Costs: `?${window}`,
      'Costs of one scope': `?${window}&filter=project_id:${ids[0]}&groupby=id`,
      'What changed': `?${window}&changes=yes`,
      Accounts: `accounts?month=${MONTH}`,
      'One account': `accounts?month=${MONTH}&account=${ids[0]}`,
      "Month's end": `month-end?month=${MONTH}`,
      Prices: `prices?${window}`,
      Operations: 'operations',
    };
    const lines: Line[] = [];
    for (const [name, path] of Object.entries(pages)) {
      const seconds = await medianSeconds(3, async () => {
        await page.goto(`${api.url}/console/${path}`);
        await settled(page);
      });
      const [fault] = [...problems, ...(await page.getByRole('alert').allInnerTexts())];
      if (fault) throw new Error(`the page '${name}' shows: ${fault}`);
      const measure = `Console, ${title} in ${whole(ids.length)} accounts: ${name}`;
      lines.push({ measure, figures: ms(seconds), target: 'under 1 s', met: seconds < 1 });
    }
    return lines;
  });
}
