import { setTimeout as sleep } from 'node:timers/promises';
import { formatTime } from '@margay/sdk';
import { timeProcessor } from './command';
import { readSeconds } from './floor';
import { prepareSite, rateCard } from './margay-site';
import { inSandbox, secondsOf } from './measure';
import { expectEqual } from './week';
import { BEGIN, CHANGED_RULES, HOUR, resourcesOf, windowOf, type Workload } from './workload';

export interface Stall {
  readonly request: string;
  readonly seconds: number;
  /** Of the probes that were sent while it ran. */
  readonly longestProbe: number;
}

const PUSHED_POINTS = 400_000;
const MOST_GROUPS = 500_000;
const PROBE_PAUSE_MS = 10;

/** Sends the heaviest legal requests, one at a time, to an API with a heap of 1 GiB, and probes it meanwhile. */
export function measureStalls(
  workload: Workload,
  scale: number,
): Promise<{ sourceSeconds: number; stalls: Stall[] }> {
  return inSandbox(async (sandbox) => {
    const { site, source } = await prepareSite(sandbox, { workload, store: 'sqlite' });
    const sourceSeconds = await readSeconds(source!, workload);
    await timeProcessor(site, workload);
    const api = await site.api('api', { NODE_OPTIONS: '--max-old-space-size=1024' });
    sandbox.defer(() => api.process.stop());

    const all = windowOf(workload);
    const hours = Math.min(workload.hours, Math.floor(MOST_GROUPS / (workload.projects * 50)));
    const pushed = Math.ceil(PUSHED_POINTS * scale);
    const requests: [name: string, path: string, body?: Buffer][] = [
      [
        '`explain` of one server',
        `/v2/explain?${all}&limit=1000&filters=id:${resourcesOf(0, 'instance_up')[0].id}`,
      ],
      ['`MAX(price)`', `/v2/summary?${all}&custom_fields=MAX(price)`],
      ['`groupby=id`', `/v2/summary?${all}&groupby=id`],
      [
        '`groupby=id,time`, sorted, all rows',
        `/v2/summary?${windowOf({ ...workload, hours })}&groupby=id,time&sort=-rate&limit=${MOST_GROUPS}`,
      ],
      ['the largest page of points', `/v2/dataframes?${all}&limit=100000`],
      ['an export', `/v2/export?${all}`],
      [
        'a simulation',
        `/v2/rates/simulate?${all}`,
        Buffer.from(JSON.stringify({ card: rateCard(CHANGED_RULES) })),
      ],
      [`a push of ${pushed} series`, '/v2/dataframes', pushOf(pushed)],
    ];
    const stalls: Stall[] = [];
    await api.ok('GET', '/healthcheck');
    for (const [request, path, body] of requests) {
      let running = true;
      const sending = secondsOf(() => discardReply(api.url + path, body)).finally(() => (running = false));
      let longestProbe = 0;
      const probing = async () => {
        for (; running; await sleep(PROBE_PAUSE_MS))
          longestProbe = Math.max(
            longestProbe,
            await secondsOf(() => discardReply(`${api.url}/healthcheck`)),
          );
      };
      const [seconds] = await Promise.all([sending, probing()]);
      stalls.push({ request, seconds, longestProbe });
    }
    const { exact } = await api.ok('GET', `/v2/summary?${all}&filters=type:fee&response_format=object`);
    expectEqual('the pushed total', exact.results[0].rate, pushed * 0.25);
    return { sourceSeconds, stalls };
  });
}

async function discardReply(url: string, body?: Buffer): Promise<void> {
  const response = await fetch(
    url,
    body && { method: 'POST', body, headers: { 'content-type': 'application/json' } },
  );
  if (!response.ok) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  await response.body?.pipeTo(new WritableStream());
}

/** The worst case: one frame, in which no two points share their labels. */
function pushOf(count: number): Buffer {
  const fee = Array.from({ length: count }, (_, index) => ({
    vol: { unit: 'seat', qty: 1 },
    rating: { price: 0.25 },
    groupby: { project_id: `p${index % 100}`, id: String(index).padStart(36, '0') },
    metadata: {},
  }));
  const period = { begin: formatTime(BEGIN), end: formatTime(BEGIN + HOUR) };
  return Buffer.from(JSON.stringify({ dataframes: [{ period, usage: { fee } }] }));
}
