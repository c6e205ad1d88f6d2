import { open, rename, rm, stat } from 'node:fs/promises';
import {
  BillingModule,
  CompletenessModule,
  Exporter,
  limitHeapGrowth,
  OPERATOR,
  parseAggregates,
  Reports,
  type ExportFormat,
  type Summary,
} from '@margay/core';
import { formatTime, InvalidInputError, messageOf } from '@margay/sdk';
import { print, printRows, type Row } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';
import { selectionOption, type SelectionOptions } from '../common/window';
import { warnIfIncomplete } from '../notices/incomplete';
import { warnOfMisspellings } from './misspellings';
import { summaryText } from './summary-text';

const WRITE_BYTES = 2 ** 21;

export interface SummaryOptions extends SelectionOptions, SiteOptions, OutputOptions {
  readonly groupby?: string[];
  readonly fields?: string;
  readonly sort?: string;
}

export interface ExportOptions extends SelectionOptions, SiteOptions {
  readonly format: ExportFormat;
  readonly output?: string;
}

/** A terminal gets the form for people. A pipe, `--json` and `--fields` get the exact figures, which programs read. */
export function summary(options: SummaryOptions): Promise<void> {
  const aggregates = parseAggregates(options.fields ?? '');
  const forPeople = process.stdout.isTTY && !options.json && options.fields === undefined;
  const keys = options.groupby?.flatMap((list) => list.split(',')).map((key) => key.trim());
  const groupby = keys ?? (forPeople ? ['type'] : undefined);
  return withHost(options, forPeople ? BillingModule : CompletenessModule, async (host) => {
    const request = { ...(await selectionOption(host, options)), groupby, aggregates, sort: options.sort };
    await warnIfIncomplete(host, request);
    const found = await host.get(Reports).summary(OPERATOR, request);
    const foundNothing = found.rows.length === 0;
    await warnOfMisspellings(host, request, { foundNothing });
    if (forPeople && !foundNothing) return print(await summaryText(host, request, found));
    const window = `from ${formatTime(request.begin)} to ${formatTime(request.end)}`;
    const isUnasked = (options.month ?? options.begin ?? options.end) === undefined;
    const hint = forPeople && isUnasked ? ' For another month, add --month last or --month 2026-11.' : '';
    printRows(options, recordsOf(found), `No charges ${window}.${hint}`);
  });
}

function recordsOf({ columns, rows }: Summary): Row[] {
  const names = columns.map((name, index) => (columns.indexOf(name) === index ? name : `label:${name}`));
  return rows.map(({ begin, end, figures, group }) => {
    const cells = [formatTime(begin), formatTime(end), ...figures, ...group];
    return Object.fromEntries(names.map((name, index) => [name, cells[index]]));
  });
}

export async function exportCharges(options: ExportOptions): Promise<void> {
  limitHeapGrowth();
  await withHost(options, CompletenessModule, async (host) => {
    const selection = await selectionOption(host, options);
    await warnIfIncomplete(host, selection);
    await warnOfMisspellings(host, selection);
    const texts = host.get(Exporter).export(OPERATOR, selection, options.format);
    return options.output === undefined ? writeOut(texts) : writeWhole(options.output, texts);
  });
}

async function writeOut(texts: AsyncIterable<string>): Promise<void> {
  for await (const text of texts) await new Promise((resolve) => process.stdout.write(text, resolve));
}

/** The file gets its name only once it is complete. */
async function writeWhole(file: string, texts: AsyncIterable<string>): Promise<void> {
  if ((await stat(file).catch(() => undefined))?.isFile() === false) {
    throw new InvalidInputError(
      `${file} is not a regular file; leave --output out to write to standard output`,
    );
  }
  const stopping = stopSignal();
  const draft = `${file}.${process.pid}.partial`;
  const handle = await open(draft, 'wx').catch((cause) => {
    throw new InvalidInputError(`cannot write ${file}: ${messageOf(cause)}`, { cause });
  });
  try {
    // A write for each piece would cost as much as making the text.
    const buffer = Buffer.allocUnsafe(WRITE_BYTES);
    let used = 0;
    const flush = () => handle.appendFile(buffer.subarray(0, used)).then(() => (used = 0));
    for await (const text of texts) {
      if (stopping.aborted) throw new InvalidInputError(`stopped: ${file} was not written`);
      const mostBytes = 3 * text.length;
      if (used + mostBytes > WRITE_BYTES) await flush();
      if (mostBytes > WRITE_BYTES) await handle.appendFile(text);
      else used += buffer.write(text, used);
    }
    await flush();
    await handle.sync();
    await rename(draft, file);
  } finally {
    await handle.close();
    await rm(draft, { force: true });
  }
}
