import { surveyPlugins } from '@margay/core';
import { ConfigurationError, type PluginKind } from '@margay/sdk';
import { formatTable, print, printResult } from '../common/output';
import { sourcesOf } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { scaffoldPlugin } from './scaffold';

/** What could be found is shown even if a selected plugin cannot be loaded. */
export async function listPlugins(options: SiteOptions & OutputOptions): Promise<void> {
  const { plugins, faults } = await surveyPlugins(sourcesOf(options));
  const rows = plugins.map(({ kind, name, source, descriptor }) => ({
    kind,
    name,
    version: source.version ?? null,
    origin: source.origin,
    selected: descriptor !== undefined,
    location: source.location,
  }));
  printResult(options, rows, () =>
    print(formatTable(rows.map((row) => ({ ...row, selected: row.selected ? 'yes' : 'no' })))),
  );
  if (faults.length > 0) throw new ConfigurationError(faults);
}

export function newPlugin(kind: PluginKind, name: string): void {
  const folder = scaffoldPlugin(kind, name, process.cwd());
  print(`Wrote a ${kind} plugin into ${folder}. Next:\n\n  cd ${name} && npm install && npm test\n`);
  print(`Its code is in src/index.ts, and sample.conf holds the lines that select it.`);
}
