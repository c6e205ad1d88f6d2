import { readdirSync, realpathSync, statSync } from 'node:fs';
import { extname, resolve, sep } from 'node:path';
import { InvalidInputError, messageOf, monthOf, type Period } from '@margay/sdk';
import {
  advisedOptions,
  checkFileOptions,
  FILE_OPTIONS,
  labelsOf,
  plainName,
  spellingOf,
  UsageFiles,
  type Usage,
} from '@margay/usage-file';
import { fileMetrics } from './file-metrics';
import { likelyPayer, noPayer, readOptions, type Inquiry, type Proposal } from './proposal';

type Options = Inquiry['options'];

/** Reads the files as the collector will, so what it proposes is known to read them whole. */
export async function proposeFromFiles(inquiry: Inquiry & { place: string }): Promise<Proposal> {
  const { place: path, signal } = inquiry;
  const named = inquiry.scopeKey && plainName(inquiry.scopeKey);
  const given = { ...folderOptions(path, inquiry.options), ...inquiry.options };
  let options = given;
  let payer: string | undefined;
  const read = (scopeKey = options.layout === 'sacct' ? 'account' : 'project_id') =>
    readFiles(path, options, scopeKey, signal);

  let usage = await read(named)
    .catch((error: unknown) => {
      const { scope_column, ...advised } = advisedOptions(error) ?? {};
      const columns = withChoices(advised, given);
      if (Object.keys(advised).length === 0 || Object.values(columns).some((text) => text.startsWith('<')))
        throw error;
      [options, payer] = [columns, scope_column];
      return read(named);
    })
    .catch((error: unknown) => Promise.reject(withHint(error)));
  const [holding] = [...usage.holdings.values()].flat();
  if (!holding) throw new InvalidInputError(`${path} has no rows of usage to propose from`);

  if ((await scopesOf(usage)).length === 0) {
    const labels = Object.keys(labelsOf(holding, holding.rows.labels));
    const column = named
      ? spellingOf(named, labels)
      : (likelyPayer(labels) ?? spellingOf(payer ?? '', labels));
    if (!column) throw noPayer(inquiry.scopeKey, labels);
    usage = await read(plainName(column));
  }
  const unscoped = (await usage.scopes()).get('');
  if (unscoped && !usage.layout.hasBlanks) throw usage.unscoped(unscoped.holding, unscoped.line);

  const { begin, end } = windowOf(usage);
  return {
    subject: `the usage in ${path}`,
    ...{ fetcher: 'file', collector: 'file', scopeKey: usage.options.scopeKey },
    sections: { collector_file: { path, ...options } },
    ...fileMetrics(usage),
    scopes: await scopesOf(usage),
    window: { begin: monthOf(begin).begin, end },
  };
}

/** In a folder with none of the usual names, the files that are named like the first are read. */
function folderOptions(path: string, { layout }: Options): Options {
  if (!statSync(path).isDirectory()) return {};
  if (`${realpathSync('.')}${sep}`.startsWith(`${realpathSync(path)}${sep}`)) {
    throw new InvalidInputError(
      `${path} would hold the site's own files too, and its exports would be read as usage. Give the usage a folder of its own`,
    );
  }
  const names = readdirSync(path)
    .filter((name) => !/^[.~]/.test(name))
    .map((name) => name.replace(/\.gz$/i, ''))
    .sort();
  const isUsual = layout !== undefined || names.some((name) => /\.(?:csv|tsv|jsonl|ndjson)$/i.test(name));
  return isUsual || names[0] === undefined ? {} : { include: `*${extname(names[0])}` };
}

/** The user's options win, and so does their choice between a column for each metric and one for all. */
function withChoices(advised: Options, chosen: Options): Options {
  const overruled = chosen.value_columns
    ? ['metric_column', 'value_column']
    : chosen.metric_column
      ? ['value_columns']
      : [];
  return {
    ...Object.fromEntries(Object.entries(advised).filter(([name]) => !overruled.includes(name))),
    ...chosen,
  };
}

async function readFiles(
  path: string,
  given: Options,
  scopeKey: string,
  signal: AbortSignal,
): Promise<Usage> {
  const options = readOptions(FILE_OPTIONS, { settle_seconds: '0', ...given, path: resolve(path) });
  const [fault] = checkFileOptions(options);
  if (fault) throw new InvalidInputError(fault);
  const files = UsageFiles.open(options, scopeKey);
  signal.addEventListener('abort', () => files.stop());
  return files.read();
}

function withHint(cause: unknown): Error {
  const message = messageOf(cause);
  const namesOption = Object.keys(FILE_OPTIONS).some((name) => new RegExp(`\\b${name}\\b`).test(message));
  const hint = namesOption ? '\nGive init such an option as --option name=value.' : '';
  return new InvalidInputError(message + hint, { cause });
}

async function scopesOf(usage: Usage): Promise<string[]> {
  return [...(await usage.scopes()).keys()].filter((scopeId) => scopeId !== '').sort();
}

function windowOf({ holdings }: Usage): Period {
  const windows = [...holdings.values()]
    .flat()
    .flatMap(({ rows }) => rows.segments.map(({ window }) => window));
  return windows.reduce((all, one) => ({
    begin: Math.min(all.begin, one.begin),
    end: Math.max(all.end, one.end),
  }));
}
