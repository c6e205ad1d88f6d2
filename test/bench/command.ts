import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { formatTime } from '@margay/sdk';
import type { TestSite } from '../support/margay';
import { endOf, pointsOf, type Workload } from './workload';

export interface Cost {
  readonly seconds: number;
  readonly processes: number;
  readonly cpuSeconds: number;
  /** Of the largest process. */
  readonly peakMegabytes: number;
}

/** Runs a command from start to exit. */
export async function timeCommand(site: TestSite, args: string[]): Promise<Cost & { stdout: string }> {
  const file = join(site.folder, 'resource-usage.jsonl');
  const start = performance.now();
  const { stdout } = await site.ok(args, {
    NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'report-usage.js'))}`,
    BENCH_USAGE_FILE: file,
  });
  const seconds = (performance.now() - start) / 1000;
  const usage: NodeJS.ResourceUsage[] = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  rmSync(file);
  return {
    stdout,
    seconds,
    processes: usage.length,
    cpuSeconds: usage.reduce((sum, used) => sum + used.userCPUTime + used.systemCPUTime, 0) / 1e6,
    peakMegabytes: (Math.max(...usage.map(({ maxRSS }) => maxRSS)) * 1024) / 1e6,
  };
}

/** Times `margay processor --once` up to the workload's end, and checks how many points it rated. */
export async function timeProcessor(
  site: TestSite,
  workload: Workload,
  points = pointsOf(workload),
): Promise<Cost> {
  const { stdout, ...cost } = await timeCommand(site, [
    'processor',
    '--once',
    '--json',
    '--until',
    formatTime(endOf(workload)),
  ]);
  if (JSON.parse(stdout).points !== points) throw new Error(`Margay rated ${stdout}`);
  return cost;
}
