import { inflateSync } from 'node:zlib';
import { importedLifetime } from '@margay/rule-lifetime';
import { InvalidInputError, messageOf, type CloudKittyImport, type CloudKittyRow } from '@margay/sdk';
import type { ScriptCheck } from './oslo-config';
import type { ScriptStore } from './script-store';

/** Takes over CloudKitty's scripts, with their ids. */
export async function importScripts(
  source: CloudKittyImport,
  store: ScriptStore,
  check: ScriptCheck,
): Promise<void> {
  const stored = new Map((await store.list()).map((script) => [script.id, script]));
  for (const row of await source.rows('pyscripts_scripts')) {
    const id = row.script_id as string;
    const theirs = { ...importedLifetime(row), id, name: row.name as string, data: sourceOf(row) };
    const write = () => store.restore(theirs);
    await source.merge({ kind: 'script', id, theirs, ours: stored.get(id), write });
  }
  const scripts = (await store.list()).filter(({ deleted }) => deleted === null);
  for (const warning of scripts.map(check)) if (warning) source.note(`${warning.message} ${warning.advice}`);
  const names = scripts.map(({ name }) => name);
  if (names.length > 1) {
    source.note(`Scripts run oldest first, where CloudKitty had no fixed order: ${names.join(', ')}.`);
  }
}

function sourceOf({ name, data }: CloudKittyRow): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(inflateSync(Buffer.from(data ?? '', 'base64')));
  } catch (cause) {
    const message = `CloudKitty's script '${name}' is not compressed UTF-8 text: ${messageOf(cause)}`;
    throw new InvalidInputError(message, { cause });
  }
}
