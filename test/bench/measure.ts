import { readFileSync } from 'node:fs';
import { Decimal } from '@margay/sdk';
import type { ApiClient, Json } from '../support/api-client';
import { Sandbox } from '../support/servers';
import {
  describeWorkload,
  expectedTotal,
  pointsOf,
  SCRIPT_SURCHARGE,
  windowOf,
  type Workload,
} from './workload';

const SUMMARY_REPEATS = 11;
const TICKS_IN_SECOND = 100;

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function percentile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1];
}

/** The median time of `work`, done `count` times in a row. */
export async function medianSeconds(count: number, work: () => Promise<unknown>): Promise<number> {
  const times = [];
  for (let i = 0; i < count; i++) times.push(await secondsOf(work));
  return percentile(times, 0.5);
}

/** The CPU seconds that each running child process has used, by the name of its program. */
export function childCpuSeconds(): Record<string, number> {
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').split(' ').filter(Boolean);
  const used = children.map((pid) => {
    const [, name, rest] = /\((.*)\) (.*)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) as string[];
    const [user, system] = rest.split(' ').slice(11, 13).map(Number);
    return [name, (user + system) / TICKS_IN_SECOND] as const;
  });
  return Object.fromEntries(used.filter(([, seconds]) => seconds > 0));
}

/** Starts a count. The function gives the percentage of CPU time since then that a hypervisor withheld. */
export function watchSteal(): () => number {
  const ticks = () => readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number);
  const before = ticks();
  return () => {
    const spent = ticks().map((now, column) => now - before[column]);
    return Math.round((100 * spent[7]) / spent.reduce((a, b) => a + b));
  };
}

/** Runs `work` in a sandbox that goes afterwards. */
export function inSandbox<T>(work: (sandbox: Sandbox) => Promise<T>): Promise<T> {
  return Sandbox.open('bench', (sandbox) => work(sandbox).finally(() => sandbox.close()));
}

/** Gives the server, which stops with the sandbox. */
export async function owned<S extends { stop(): unknown }>(
  sandbox: Sandbox,
  starting: Promise<S>,
): Promise<S> {
  const server = await starting;
  sandbox.defer(() => server.stop());
  return server;
}

export const summaryPath = (workload: Workload) =>
  `/v2/summary?${windowOf(workload).replaceAll('Z', '%2B00:00')}&groupby=project_id&groupby=type&limit=1000`;

export function summarySeconds(api: ApiClient, workload: Workload): Promise<number> {
  return medianSeconds(SUMMARY_REPEATS, async () => {
    const response = await fetch(api.url + summaryPath(workload));
    const { results }: Json = await response.json();
    if (results?.length !== workload.projects * 3)
      throw new Error(`the summary is incomplete: ${response.status}`);
  });
}

/** Rejects unless the API's total is the workload's, within a relative `tolerance`. */
export async function checkTotal(
  api: ApiClient,
  workload: Workload,
  { script = false, changed = false, tolerance = '0' } = {},
) {
  const { exact } = await api.ok('GET', summaryPath(workload).replace('&groupby=project_id', ''));
  const total = Decimal.sum(0, ...exact.results.map((row: string[]) => row[exact.columns.indexOf('rate')]));
  const expected = expectedTotal(workload, changed).plus(
    new Decimal(script ? SCRIPT_SURCHARGE : 0).times(pointsOf(workload)),
  );
  if (total.minus(expected).abs().gt(expected.times(tolerance)))
    throw new Error(`the total of ${describeWorkload(workload)} is ${total}, and should be ${expected}`);
}
