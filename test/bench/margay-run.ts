import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { formatTime } from '@margay/sdk';
import { MARGAY } from '../support/margay';
import type { MariaDb } from '../support/servers';
import { prepareSite, type Setup } from './margay-site';
import { checkTotal, childCpuSeconds, inSandbox, medianSeconds, secondsOf, summarySeconds } from './measure';
import { queriesAnswered } from './source';
import { endOf, pointsOf } from './workload';

export interface MargayRun {
  readonly seconds: number;
  readonly processes: number;
  readonly cpuSeconds: number;
  /** Since each server started. */
  readonly serverCpuSeconds: Record<string, number>;
  /** Of the largest process. */
  readonly peakMegabytes: number;
  /** To fetch the total from a new API, and to work out the bill that it is checked against. */
  readonly checkSeconds: number;
  readonly queries?: number;
  readonly statements?: number;
  readonly summarySeconds?: number;
  /** Of the embedded database. */
  readonly diskMegabytes?: number;
}

/** Times one `margay processor --once` from start to exit, on new servers, and checks the bill. */
export function runMargay(setup: Setup): Promise<MargayRun> {
  const { workload } = setup;
  return inSandbox(async (sandbox) => {
    const { site, source, database } = await prepareSite(sandbox, setup);
    const usageFile = sandbox.path('usage.jsonl');
    const statementsBefore = database && (await statementsRun(database));
    const seconds = await secondsOf(async () => {
      const { stdout } = await site.ok(
        ['processor', '--once', '--json', '--until', formatTime(endOf(workload))],
        {
          NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'report-usage.js'))}`,
          BENCH_USAGE_FILE: usageFile,
        },
      );
      if (JSON.parse(stdout).points !== pointsOf(workload)) throw new Error(`Margay rated ${stdout}`);
    });
    const serverCpuSeconds = childCpuSeconds();
    const statements = database && (await statementsRun(database)) - (statementsBefore as number);
    const usage: NodeJS.ResourceUsage[] = readFileSync(usageFile, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    const checkSeconds = await secondsOf(() => checkTotal(api, workload, setup));
    return {
      seconds,
      processes: usage.length,
      cpuSeconds: usage.reduce((sum, used) => sum + used.userCPUTime + used.systemCPUTime, 0) / 1e6,
      serverCpuSeconds,
      peakMegabytes: (Math.max(...usage.map(({ maxRSS }) => maxRSS)) * 1024) / 1e6,
      checkSeconds,
      queries: source && (await queriesAnswered(source)),
      statements,
      diskMegabytes: database ? undefined : folderBytes(sandbox.path('state')) / 1e6,
      summarySeconds: setup.summary ? await summarySeconds(api, workload) : undefined,
    };
  });
}

export function helpSeconds(): Promise<number> {
  return medianSeconds(11, () => promisify(execFile)(process.execPath, [MARGAY, '--help']));
}

async function statementsRun(database: MariaDb): Promise<number> {
  return Number((await database.sql("SHOW GLOBAL STATUS LIKE 'Questions'"))[0][1]);
}

function folderBytes(folder: string): number {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
}
