// What people wait for once usage is stored: one site on the embedded store, taken through each task in turn.
import { createReadStream, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Decimal, formatTime, fromUnits, parseJson, toUnits } from '@margay/sdk';
import type { ApiClient, Json } from '../support/api-client';
import { timeCommand, timeProcessor, type Cost } from './command';
import { readSeconds } from './floor';
import { folderBytes } from './margay-run';
import { prepareSite, rateCard } from './margay-site';
import { checkTotal, inSandbox, medianSeconds, percentile } from './measure';
import { BEGIN, CHANGED_RULES, endOf, expectedTotal, pointsOf, windowOf, type Workload } from './workload';

export interface Week {
  /** F: what Prometheus alone needs to serve the usage. */
  readonly sourceSeconds: number;
  readonly bytesPerPoint: number;
  readonly commands: Record<'rate' | 'simulate' | 'rerate' | 'export' | 'summary', Cost>;
  readonly unpricedSeconds: number;
}

export function expectEqual(what: string, found: unknown, expected: unknown): void {
  if (String(found) !== String(expected)) throw new Error(`${what} is ${found}, and should be ${expected}`);
}

export function runWeek(workload: Workload, held?: Workload): Promise<Week> {
  return inSandbox(async (sandbox) => {
    const { site, source } = await prepareSite(sandbox, { workload, held, store: 'sqlite' });
    const reads = [];
    for (let i = 0; i < 3; i++) reads.push(await readSeconds(source!, workload));
    const window = ['--begin', formatTime(BEGIN), '--end', formatTime(endOf(workload))];
    const timeJson = async (...args: string[]) => {
      const { stdout, ...cost } = await timeCommand(site, [...args, ...window, '--json']);
      return [cost, parseJson(stdout) as Json] as const;
    };

    const rate = await timeProcessor(site, workload);
    const bytesPerPoint = folderBytes(sandbox.path('state')) / pointsOf(workload);

    const [summary, rows] = await timeJson('summary', '--groupby', 'user_id,time');
    expectEqual(
      "the summary's total",
      Decimal.sum(...rows.map((row: Json) => row.rate.text)),
      expectedTotal(workload),
    );

    const { stdout: _, ...exporting } = await timeCommand(site, [
      'export',
      ...window,
      '--output',
      'export.csv',
    ]);
    expectEqual("the export's total", await totalOfCsv(sandbox.path('export.csv')), expectedTotal(workload));
    rmSync(sandbox.path('export.csv'));

    site.write({ 'changed.yml': rateCard(CHANGED_RULES) });
    const [simulate, simulation] = await timeJson('simulate', 'changed.yml');
    expectEqual(
      'the simulation',
      [simulation.old, simulation.new],
      [expectedTotal(workload), expectedTotal(workload, true)],
    );

    await site.ok(['rates', 'apply', 'changed.yml', '--from', formatTime(BEGIN), '--force', '--reprocess']);
    const rerate = await timeProcessor(site, workload);

    const api = await site.api();
    sandbox.defer(() => api.process.stop());
    await checkTotal(api, workload, { changed: true });
    return {
      sourceSeconds: percentile(reads, 0.5),
      bytesPerPoint,
      commands: { rate, simulate, rerate, export: exporting, summary },
      unpricedSeconds: await unpricedSeconds(api, workload),
    };
  });
}

/** With one unpriced point, so that there is something to find. */
async function unpricedSeconds(api: ApiClient, workload: Workload): Promise<number> {
  const period = { begin: formatTime(BEGIN), end: formatTime(BEGIN + 3600) };
  const point = { vol: { unit: 'seat', qty: 3 }, groupby: { project_id: 'new' }, metadata: {} };
  await api.ok('POST', '/v2/dataframes', { dataframes: [{ period, usage: { licence: [point] } }] });
  return medianSeconds(5, async () => {
    const { body } = await api.ok('GET', `/v2/unpriced?${windowOf(workload)}`);
    expectEqual(
      'the unpriced usage',
      body.results.map(({ type, qty }: Json) => [type, qty]),
      'licence,3',
    );
  });
}

async function totalOfCsv(file: string): Promise<Decimal> {
  const counts = new Map<string, number>();
  for await (const line of createInterface(createReadStream(file))) {
    const price = line.split(',', 6)[5];
    counts.set(price, (counts.get(price) ?? 0) + 1);
  }
  counts.delete('price');
  return fromUnits(
    [...counts].reduce((sum, [price, count]) => sum + toUnits(new Decimal(price)) * BigInt(count), 0n),
  );
}
