import { readdirSync, readFileSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { ConfigurationError, decodeText, isRecord, messageOf } from '@margay/sdk';
import { parse } from 'yaml';
import type { ApiSettings } from '../settings';
import type { Override } from './policy';

const statOf = (path: string) => statSync(path, { throwIfNoEntry: false });

/** The policy files that exist now; later ones win. Relative names are looked up beside the configuration. */
export function findPolicyFiles({ policy: options, configFolders }: ApiSettings): string[] {
  const find = (name: string) =>
    (isAbsolute(name) ? [name] : configFolders.map((folder) => join(folder, name))).find((path) =>
      statOf(path),
    );
  const main =
    find(options.policy_file ?? 'policy.yaml') ?? (options.policy_file ? undefined : find('policy.json'));
  const extra = options.policy_dirs
    .flatMap((name) => find(name) ?? [])
    .filter((folder) => statOf(folder)?.isDirectory())
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => !name.startsWith('.'))
        .sort()
        .map((name) => join(folder, name)),
    );
  return [...(main ? [main] : []), ...extra.filter((file) => statOf(file)?.isFile())];
}

/** Changes whenever one of the files does. */
export function stampOf(files: readonly string[]): string {
  return JSON.stringify(files.map((file) => [file, statOf(file)?.ctimeMs, statOf(file)?.size]));
}

export function readOverrides(files: readonly string[]): Map<string, Override> {
  return new Map(
    files.flatMap((file) =>
      Object.entries(readRules(file)).map(([name, rule]) => [name, { rule, file }] as const),
    ),
  );
}

function readRules(file: string): Record<string, unknown> {
  let rules: unknown;
  try {
    rules = parse(decodeText(readFileSync(file)), { uniqueKeys: false, logLevel: 'error' }) ?? {};
  } catch (cause) {
    throw new ConfigurationError(`${file}: ${messageOf(cause)}`, { cause });
  }
  if (!isRecord(rules)) throw new ConfigurationError(`${file}: must map rule names to rules`);
  return rules;
}
