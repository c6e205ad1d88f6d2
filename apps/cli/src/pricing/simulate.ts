import {
  limitHeapGrowth,
  OPERATOR,
  PricingModule,
  simulationDocument,
  Simulator,
  type Simulation,
  type SimulationRequest,
} from '@margay/core';
import { formatTime } from '@margay/sdk';
import { warnOfMisspellings } from '../charges/misspellings';
import { countOption } from '../common/option-values';
import { formatTable, print, printResult, progressBar } from '../common/output';
import { withHost } from '../common/session';
import { stopSignal } from '../common/stop-signal';
import { selectionOption, startOption, type SelectionOptions } from '../common/window';
import { printWarnings, withCardFile } from './card-file';
import type { CardOptions } from './rates';

export interface SimulateOptions extends CardOptions, SelectionOptions {
  readonly limit: string;
}

export async function simulate(file: string, options: SimulateOptions): Promise<void> {
  const limit = countOption('limit', options.limit, { min: 1 });
  const result = await withHost(options, PricingModule, async (host) => {
    const selection = await selectionOption(host, options);
    const request = {
      ...selection,
      from: await startOption(host, 'from', options.from),
      module: options.module,
    };
    await warnOfMisspellings(host, selection);
    return withCardFile(file, (text) => run(host.get(Simulator), { ...request, text }));
  });
  if (result) {
    printResult(options, simulationDocument(result, limit), () => printSimulation(file, result, limit));
  } else {
    process.stderr.write('margay: cancelled\n');
    process.exitCode = 130;
  }
}

/** Gives nothing if it is interrupted. */
async function run(simulator: Simulator, request: SimulationRequest): Promise<Simulation | undefined> {
  const signal = stopSignal();
  limitHeapGrowth();
  const bar = progressBar('points');
  try {
    for await (const event of simulator.run(OPERATOR, request, signal)) {
      if ('result' in event) return event.result;
      bar?.update(event.progress.points, event.progress.total, formatTime(event.progress.at));
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    bar?.stop();
  }
}

function printSimulation(file: string, result: Simulation, limit: number): void {
  const { movers, points, begin, end } = result;
  const window = `from ${formatTime(begin)} to ${formatTime(end)}`;
  printWarnings(file, result.warnings);
  if (points === 0) return print(`No usage is stored ${window}.`);
  const rows = [...movers.slice(0, limit), { ...result, scopeId: 'total', type: '' }];
  print(
    formatTable(
      rows.map((row) => ({
        scope: row.scopeId,
        type: row.type,
        old: row.old,
        new: row.new,
        difference: row.difference,
      })),
    ),
  );
  const shown = movers.length > limit ? `, the ${limit} largest movers of ${movers.length}` : '';
  print(`\n${points} points ${window}${shown}. Nothing was stored.`);
}
