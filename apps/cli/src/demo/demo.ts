import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { ApiSettings } from '@margay/api';
import {
  BillingModule,
  ChargesModule,
  createApplication,
  OPERATOR,
  PricingModule,
  RateCards,
  Reports,
  TermsEditor,
  UnpricedUsage,
} from '@margay/core';
import { ConfigurationError, formatTime, messageOf, UnavailableError } from '@margay/sdk';
import { portOption } from '../common/option-values';
import { print, printResult } from '../common/output';
import { openSession, type Session } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';
import { serveUntil } from '../host/serve';
import { rateWhatIsDue } from '../pipeline/processor';
import { printBill, readCharges, totalOf } from './demo-bill';
import { createDemoFolder, type DemoFolder } from './demo-folder';
import { closeLastMonth, lastMonthOf, pdfRouteOf, printStatements } from './demo-statements';

export interface DemoOptions extends SiteOptions, OutputOptions {
  readonly port?: string;
  readonly serve: boolean;
}

export async function demo(options: DemoOptions): Promise<void> {
  const stopping = stopSignal();
  const folder = createDemoFolder(Math.floor(Date.now() / 1000));
  const session = await openDemoSession(options, folder);
  // Asked first, so that nobody waits for the bill only to learn that it cannot be served.
  if (options.serve) await checkPort(new ApiSettings(session.site));
  await rateAndPrint(options, session, folder, stopping);
  if (!options.serve || stopping.aborted) return;
  await serveUntil(stopping, session, {
    processor: true,
    quiet: true,
    announce: (url) =>
      options.json ? process.stderr.write(`Margay is listening on ${url}\n`) : printTour(url, folder),
  });
}

/** Of the user's own configuration and environment, only what concerns listening and logging counts. */
function openDemoSession(
  { configFile, configDir = [], port }: DemoOptions,
  { path }: DemoFolder,
): Promise<Session> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name.startsWith('OS_API__')));
  return openSession(
    { configFile, configDir: [...configDir, path] },
    { env, overrides: portOption(port), searchDefaultFiles: false },
  );
}

async function checkPort({ listenHost, api: { port } }: ApiSettings): Promise<void> {
  const probe = createServer().listen(port, listenHost);
  try {
    await once(probe, 'listening');
  } catch (cause) {
    const taken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const reason = taken
      ? 'is already in use, perhaps by another demo'
      : `cannot be used: ${messageOf(cause)}`;
    throw new ConfigurationError(`port ${port} ${reason}. Choose another with --port, or --port 0 for any.`, {
      cause,
    });
  }
  await once(probe.close(), 'close');
}

async function rateAndPrint(
  options: DemoOptions,
  session: Session,
  folder: DemoFolder,
  signal: AbortSignal,
): Promise<void> {
  const { window, rateCard, billingFile } = folder;
  const host = await createApplication(session.site, session.logger, {
    imports: [PricingModule, ChargesModule, BillingModule],
  });
  try {
    await host.get(RateCards).apply({ text: rateCard, from: window.begin, force: true }, 'demo');
    await host.get(TermsEditor).apply(billingFile, lastMonthOf(folder), 'demo');
    if (!options.json) print('Rating 30 days of made-up usage...');
    const { points, problems } = await rateWhatIsDue(session, signal, window.end);
    if (signal.aborted) return;
    if (problems[0]) throw new UnavailableError(`the demo could not be rated: ${problems[0].error}`);
    const charges = await readCharges(host.get(Reports), window);
    const unpriced = await host.get(UnpricedUsage).find(OPERATOR, window, signal);
    const statements = await closeLastMonth(host, folder);
    const span = { begin: formatTime(window.begin), end: formatTime(window.end) };
    const bill = {
      ...{ ...span, points, total: totalOf(charges), charges },
      unpriced: unpriced.map(({ type, labels, qty }) => ({ type, labels, qty })),
      statement: statements.shown,
    };
    printResult(options, bill, () => {
      print(`Rated ${points} points.`);
      printBill(window, charges, unpriced);
      printStatements(statements);
    });
  } finally {
    await host.close();
  }
}

function printTour(url: string, folder: DemoFolder): void {
  const { path, window } = folder;
  const span = `begin=${formatTime(window.begin)}&end=${formatTime(window.end)}`;
  print(`\nMargay is listening on ${url}`);
  print(`  Console    ${url}/console/`);
  print(`  API        curl '${url}/v2/summary?groupby=project_id&${span}'`);
  print(`  Statement  ${url}${pdfRouteOf(folder)}`);
  print(`  Commands   margay doctor --config-file ${join(path, 'margay.conf')}`);
  print(`Its usage, prices, accounts and statement.pdf are in ${path}, until you stop it with Ctrl-C.`);
}
