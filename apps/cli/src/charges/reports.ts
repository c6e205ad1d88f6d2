import { open, rename, rm, stat } from 'node:fs/promises';
import {
  CompletenessModule,
  Exporter,
  limitHeapGrowth,
  OPERATOR,
  parseAggregates,
  Reports,
  type ExportFormat,
} from '@margay/core';
import { formatTime, InvalidInputError, messageOf } from '@margay/sdk';
import { selectionOption, type SelectionOptions } from '../common/option-values';
import { printRows } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { stopSignal } from '../common/stop-signal';
import { warnIfIncomplete } from '../notices/incomplete';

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

export async function summary(options: SummaryOptions): Promise<void> {
  const request = {
    ...selectionOption(options),
    groupby: options.groupby?.flatMap((keys) => keys.split(',')).map((key) => key.trim()),
    aggregates: parseAggregates(options.fields ?? ''),
    sort: options.sort,
  };
  const { columns, rows } = await withHost(options, CompletenessModule, async (host) => {
    await warnIfIncomplete(host, request);
    return host.get(Reports).summary(OPERATOR, request);
  });
  const names = columns.map((name, index) => (columns.indexOf(name) === index ? name : `label:${name}`));
  const records = rows.map(({ begin, end, figures, group }) => {
    const cells = [formatTime(begin), formatTime(end), ...figures, ...group];
    return Object.fromEntries(names.map((name, index) => [name, cells[index]]));
  });
  printRows(options, records, `No charges from ${formatTime(request.begin)} to ${formatTime(request.end)}.`);
}

export async function exportCharges(options: ExportOptions): Promise<void> {
  const selection = selectionOption(options);
  limitHeapGrowth();
  await withHost(options, CompletenessModule, async (host) => {
    await warnIfIncomplete(host, selection);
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
