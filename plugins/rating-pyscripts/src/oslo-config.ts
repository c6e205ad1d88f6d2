import type { PythonOptions } from '@margay/python';
import type { Doubt } from '@margay/sdk';
import type { Script } from './script-store';

export type ScriptWarning = Pick<Doubt, 'code' | 'message' | 'advice'>;
export type ScriptCheck = (script: Script) => ScriptWarning | undefined;

/**
 * Inside CloudKitty, `cfg.CONF` holds the service's configuration. Here it is empty unless files are
 * named, and a script that catches the error then prices everything at zero.
 */
export function emptyConfigWarning(
  { name, data }: Pick<Script, 'name' | 'data'>,
  { oslo_config_files }: PythonOptions,
): ScriptWarning | undefined {
  const code = data.replace(/^[ \t]*#.*$/gm, '');
  const readsIt = /\boslo_config\b/.test(code) && /\bCONF\b/.test(code);
  const loadsIt = /\bCONF\s*\(/.test(code);
  if (!readsIt || loadsIt || oslo_config_files.length > 0) return undefined;
  return {
    code: 'script-config-empty',
    message: `The script '${name}' reads oslo_config.cfg.CONF, which is empty, so its prices may be wrong or zero.`,
    advice:
      "Name the configuration in [python] oslo_config_files. Then mend what it has rated, with 'margay reprocess --stored'.",
  };
}
