// A month's end at a site with many accounts.
import { formatTime } from '@margay/sdk';
import type { Json } from '../support/api-client';
import { timeCommand, type Cost } from './command';
import { ms, s, whole, type Line } from './line';
import { prepareSite } from './margay-site';
import { inSandbox, percentile, secondsOf } from './measure';
import { endOf, projectIds, type Workload } from './workload';

const [MONTH, NEXT_MONTH] = ['2026-06', '2026-07'];
const DRAFTS_TIMED = 21;

const PLAN = {
  prices: [
    { type: 'egress', tiers: [{ up_to: 100, price: 0 }, { price: 0.09 }] },
    {
      type: 'volume',
      where: { volume_type: ['hdd', 'ssd'] },
      per: 'month',
      tiers: [{ up_to: 50, price: 0.1 }, { price: 0.08 }],
    },
  ],
  limits: [{ type: 'instance', each: 'id', at_most: 300 }],
  fees: [{ name: 'Support', amount: 25 }],
  adjustments: [{ name: 'Discount', percent: -20, types: ['instance'] }],
  taxes: [{ name: 'VAT', percent: 8.1 }],
};

/** Each project is an account with a credit, and with `terms`. */
export function billingFile(workload: Workload, terms = {}): string {
  const accounts = projectIds(workload).map((id, index) => [
    `account-${index}`,
    { scopes: [id], credits: [{ id: 'welcome', amount: 50 }], ...terms },
  ]);
  return JSON.stringify({ version: 1, plans: { default: PLAN }, accounts: Object.fromEntries(accounts) });
}

const cost = ({ seconds, cpuSeconds, peakMegabytes }: Cost) =>
  `${s(seconds)}, ${s(cpuSeconds)} of CPU, ${whole(peakMegabytes)} MB`;

/** Each project is an account with one server, one volume and one port. */
export function measureMonthEnd(workload: Workload): Promise<Line[]> {
  return inSandbox(async (sandbox) => {
    const { site } = await prepareSite(sandbox, { workload, store: 'sqlite', source: 'generated' });
    // Statements read daily sums, so shorter periods would only make the preparation longer.
    site.configure({ collect: { period: 86_400 } });
    const ids = projectIds(workload);
    site.write({ 'billing.yml': billingFile(workload) });
    const apply = await timeCommand(site, ['billing', 'apply', 'billing.yml', '--from', MONTH]);
    await site.ok(['processor', '--once', '--until', formatTime(endOf(workload))], { BENCH_RESOURCES: '3' });

    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    const draftSeconds = async (month: string) => {
      const times = [];
      for (let index = 0; index < DRAFTS_TIMED; index++)
        times.push(
          await secondsOf(() =>
            api.ok('GET', `/v2/statements/${month}/account-${(index * 467) % ids.length}`),
          ),
        );
      return percentile(times, 0.5);
    };
    const draft = await draftSeconds(MONTH);
    const list = await timeCommand(site, ['statement', 'list', '--month', MONTH, '--json']);
    const close = await timeCommand(site, ['statement', 'close', '--month', MONTH, '--json']);
    const totals = (rows: Json[]) => rows.map(({ account, total }) => `${account} ${total}`).join();
    const { closed } = JSON.parse(close.stdout);
    if (closed.length !== ids.length || totals(closed) !== totals(JSON.parse(list.stdout)))
      throw new Error('the statements differ from their drafts');
    const next = await draftSeconds(NEXT_MONTH);

    const seconds = list.seconds + close.seconds;
    const quick = (measure: string, time: number) => ({
      measure,
      figures: ms(time),
      target: 'under 100 ms',
      met: time < 0.1,
    });
    return [
      { measure: `Apply a billing file of ${whole(ids.length)} accounts`, figures: cost(apply) },
      {
        measure: `Draft them all for a month, then close them`,
        figures: `${cost(list)}; ${cost(close)}`,
        result: s(seconds),
        target: 'under 30 s',
        met: seconds < 30,
      },
      quick('One draft, through the API', draft),
      quick('One draft of the month after the closed one', next),
    ];
  });
}
