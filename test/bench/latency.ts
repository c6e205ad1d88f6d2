import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/margay';
import { prepareSite } from './margay-site';
import { checkTotal, inSandbox, percentile, secondsOf, summaryPath } from './measure';
import { endOf, HOUR, pointsOf, projectIds, type Workload } from './workload';

export interface Latency {
  readonly requests: number;
  readonly median: number;
  readonly p99: number;
  readonly worst: number;
}

const CLIENTS = 4;
const IDLE_SECONDS = 3;

/** The seconds that one project's summary takes for a few busy clients, while `margay serve` catches up and after. */
export function latencyWhileServing(
  workload: Workload,
): Promise<{ busy: Latency; idle: Latency; seconds: number }> {
  return inSandbox(async (sandbox) => {
    const { site } = await prepareSite(sandbox, { workload, store: 'sqlite' });
    // The catch-up ends where the workload does.
    site.configure({ collect: { wait_periods: Math.floor((Date.now() / 1000 - endOf(workload)) / HOUR) } });
    const api = await site.api('serve');
    sandbox.defer(() => api.process.stop());
    const projects = projectIds(workload);
    const underLoad = async (during: Promise<unknown>): Promise<Latency> => {
      const times: number[] = [];
      let going = true;
      const client = async () => {
        while (going) {
          const path = `${summaryPath(workload)}&filters=project_id:${projects[times.length % projects.length]}`;
          times.push(await secondsOf(() => api.ok('GET', path)));
        }
      };
      await Promise.all([during.finally(() => (going = false)), ...Array.from({ length: CLIENTS }, client)]);
      return {
        requests: times.length,
        median: percentile(times, 0.5),
        p99: percentile(times, 0.99),
        worst: percentile(times, 1),
      };
    };
    const rated = () =>
      [...api.process.stderr.matchAll(/"points":(\d+),"msg":"batch done"/g)].reduce(
        (sum, [, n]) => sum + Number(n),
        0,
      );
    const start = performance.now();
    const busy = await underLoad(eventually(() => rated() >= pointsOf(workload), 600));
    const seconds = (performance.now() - start) / 1000;
    await checkTotal(api, workload);
    return { busy, seconds, idle: await underLoad(sleep(IDLE_SECONDS * 1000)) };
  });
}
