import { execFile } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { MARGAY } from '../support/margay';
import type { MariaDb } from '../support/servers';
import { timeProcessor, type Cost } from './command';
import { prepareSite, type Setup } from './margay-site';
import { checkTotal, childCpuSeconds, inSandbox, medianSeconds, secondsOf, summarySeconds } from './measure';
import { queriesAnswered } from './source';

export interface MargayRun extends Cost {
  /** Since each server started. */
  readonly serverCpuSeconds: Record<string, number>;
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
    const statementsBefore = database && (await statementsRun(database));
    const cost = await timeProcessor(site, workload);
    const serverCpuSeconds = childCpuSeconds();
    const statements = database && (await statementsRun(database)) - (statementsBefore as number);
    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    const checkSeconds = await secondsOf(() => checkTotal(api, workload, setup));
    return {
      ...cost,
      serverCpuSeconds,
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

export function folderBytes(folder: string): number {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
}
