import { isDeepStrictEqual } from 'node:util';
import type { INestApplicationContext } from '@nestjs/common';
import {
  ChargesModule,
  CopyEnd,
  counted,
  createApplication,
  stateTarget,
  StorageCopy,
  type CopyProgress,
  type CopyRequest,
  type CopyResult,
  type Site,
} from '@margay/core';
import { formatTime, InvalidInputError, parseTime, type Period } from '@margay/sdk';
import { formatTable, print, printResult, progressBar } from '../common/output';
import { openSession, type Session } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { boundsOption, type WindowOptions } from '../common/window';

export interface CopyOptions
  extends SiteOptions, OutputOptions, WindowOptions, Pick<CopyRequest, 'all' | 'prune' | 'compareOnly'> {
  readonly from?: string;
  readonly to?: string;
  readonly toConfigFile?: string[];
}

const DIFFERENCES_SHOWN = 20;
const SECONDS_BETWEEN_REPORTS = 5;

export async function copyStorage(options: CopyOptions): Promise<void> {
  const [source, target] = await openSessions(options);
  const { all, prune, compareOnly } = options;
  const request = { all, prune, compareOnly, scopeKey: source.site.settings.collect.scope_key };
  const result = await withStore(source, false, async (from) => {
    const window = await windowOption(from, options);
    return withStore(target, !compareOnly, (to) =>
      runWithProgress(from.get(CopyEnd), to.get(CopyEnd), { ...request, window }),
    );
  });
  const report = reportOf(result);
  printResult(options, report, () => printReport(report));
  if (!report.equal) process.exitCode = 1;
}

async function windowOption(host: INestApplicationContext, options: CopyOptions): Promise<Period> {
  const { begin = parseTime('0001-01-01'), end = parseTime('9999-12-31T23:59:59') } = await boundsOption(
    host,
    options,
  );
  if (end <= begin) throw new InvalidInputError('--end must come after --begin');
  return { begin, end };
}

async function openSessions(options: CopyOptions): Promise<[source: Session, target: Session]> {
  const { from, to, toConfigFile = [] } = options;
  if (to === undefined && toConfigFile.length === 0) {
    throw new InvalidInputError('name the target with --to, with --to-config-file, or with both');
  }
  const selecting = (backend?: string) =>
    backend === undefined ? {} : { overrides: { storage: { backend } } };
  const source = await openSession(options, selecting(from));
  const target = await openSession(
    { configFile: [...source.site.configFiles, ...toConfigFile] },
    selecting(to),
  );
  if (isDeepStrictEqual(storeOf(source.site), storeOf(target.site))) {
    throw new InvalidInputError(
      `the source and the target are the same ${source.site.storage.descriptor.name} store: name the old one with --from, or a new one with --to`,
    );
  }
  if (source.site.settings.collect.scope_key !== target.site.settings.collect.scope_key) {
    throw new InvalidInputError('the target must have the same [collect] scope_key as the source');
  }
  return [source, target];
}

/** A driver with no options can only be using the state database. */
function storeOf({ storage: { descriptor, options }, settings }: Site): unknown[] {
  const database = stateTarget(settings);
  return [descriptor.name, Object.keys(options).length > 0 ? options : database];
}

async function withStore<T>(
  { site, logger }: Session,
  upgrade: boolean,
  work: (host: INestApplicationContext) => Promise<T>,
): Promise<T> {
  const host = await createApplication(site, logger, { upgrade, imports: [ChargesModule] });
  try {
    return await work(host);
  } finally {
    await host.close();
  }
}

/** A bar on a terminal; elsewhere a line now and then. */
async function runWithProgress(source: CopyEnd, target: CopyEnd, request: CopyRequest): Promise<CopyResult> {
  const bar = progressBar('points');
  let nextReport = 0;
  const onProgress = ({ copied, total, at }: CopyProgress): void => {
    if (bar) return bar.update(copied, total, copied < total ? formatTime(at) : 'comparing');
    if (copied < total && Date.now() < nextReport) return;
    nextReport = Date.now() + SECONDS_BETWEEN_REPORTS * 1000;
    process.stderr.write(`${copied} of ${total} points, up to ${formatTime(at)}\n`);
  };
  const onStake: CopyRequest['onStake'] = ({ points, price }) =>
    process.stderr.write(
      `At stake: ${counted(points, 'point')} charged at ${price.toFixed()}, in the periods of the target that are copied again.\n`,
    );
  try {
    return await new StorageCopy(source, target, { ...request, onProgress, onStake }).run();
  } finally {
    bar?.stop();
  }
}

function reportOf({ copied, months }: CopyResult) {
  const nameOf = (span: Period) => formatTime(span.begin).slice(0, 7);
  const differences = months.flatMap(({ span, differences }) =>
    differences.map(({ scopeId, type, source, target }) => ({
      ...{ month: nameOf(span), scope_id: scopeId, type },
      ...{ source_points: source.count, target_points: target.count },
      ...{ source_qty: source.qty, target_qty: target.qty },
      ...{ source_price: source.price, target_price: target.price },
    })),
  );
  return {
    copied,
    equal: differences.length === 0,
    months: months.map(({ span, scopes, points, price, differences }) => ({
      ...{ month: nameOf(span), scopes, points, price },
      equal: differences.length === 0,
    })),
    differences,
  };
}

function printReport({ copied, equal, months, differences }: ReturnType<typeof reportOf>): void {
  print(`Copied ${copied} points.\n\n${formatTable(months)}\n`);
  if (equal) return print('Both stores have the same totals for every month, scope and type.');
  print(formatTable(differences.slice(0, DIFFERENCES_SHOWN)));
  if (differences.length > DIFFERENCES_SHOWN)
    print(`and ${differences.length - DIFFERENCES_SHOWN} more; --json lists all`);
  print(
    '\nThe totals differ. Stop all that writes to either store and copy again; --prune removes what only the target has.',
  );
}
