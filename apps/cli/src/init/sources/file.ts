import { resolve } from 'node:path';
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

const USUAL_SCOPE_KEY = 'project_id';

/** Reads the files as the collector will, so what it proposes is known to read them whole. */
export async function proposeFromFiles(inquiry: Inquiry & { place: string }): Promise<Proposal> {
  const { place: path, signal } = inquiry;
  let scopeKey = inquiry.scopeKey === undefined ? USUAL_SCOPE_KEY : plainName(inquiry.scopeKey);
  let options = inquiry.options;
  const read = () => readFiles(path, options, scopeKey, signal);

  let usage = await read().catch((error: unknown) => {
    const advised = advisedOptions(error);
    if (!advised) throw withHint(error);
    // Who pays is settled below, by the scope key.
    const known = Object.entries(advised).filter(
      ([name, text]) => name !== 'scope_column' && !text.startsWith('<'),
    );
    const lacking = Object.entries(advised).some(
      ([name, text]) => name !== 'scope_column' && text.startsWith('<'),
    );
    const chosen = new Map([...known, ...Object.entries(inquiry.options)]);
    if (inquiry.options.value_columns)
      for (const name of ['metric_column', 'value_column']) chosen.delete(name);
    else if (inquiry.options.metric_column) chosen.delete('value_columns');
    if (lacking && Object.keys(inquiry.options).length === 0) throw withHint(error);
    options = Object.fromEntries(chosen);
    if (options.layout === 'sacct' && inquiry.scopeKey === undefined) scopeKey = 'account';
    return read().catch((again: unknown) => Promise.reject(withHint(again)));
  });
  if (usage.holdings.size === 0) throw new InvalidInputError(`${path} has no rows of usage to propose from`);

  const unnamed = (await scopesOf(usage)).length === 0;
  if (unnamed || (options.layout === 'sacct' && scopeKey === USUAL_SCOPE_KEY)) {
    const [holding] = [...usage.holdings.values()].flat();
    const labels = Object.keys(labelsOf(holding!, holding!.rows.labels));
    const column =
      inquiry.scopeKey === undefined ? likelyPayer(labels) : spellingOf(inquiry.scopeKey, labels);
    if (column === undefined) throw noPayer(inquiry.scopeKey, labels);
    scopeKey = plainName(column);
    usage = await read();
  }
  const unscoped = (await usage.scopes()).get('');
  if (unscoped && !usage.layout.hasBlanks) throw usage.unscoped(unscoped.holding, unscoped.line);

  const { begin, end } = windowOf(usage);
  return {
    subject: `the usage in ${path}`,
    ...{ fetcher: 'file', collector: 'file', scopeKey },
    sections: { collector_file: { path, ...options } },
    ...fileMetrics(usage),
    scopes: await scopesOf(usage),
    window: { begin: monthOf(begin).begin, end },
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
