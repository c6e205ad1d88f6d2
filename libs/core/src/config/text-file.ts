import { readFileSync, statSync } from 'node:fs';
import { ConfigurationError, decodeText, messageOf } from '@margay/sdk';

const MAX_BYTES = 16 * 1024 * 1024;
const COMMENT_LINE = /^[ \t]*[#;].*$/gm;
const READ_FAILURES = new Map([
  ['ENOENT', 'there is no such file'],
  ['EACCES', 'permission denied'],
  ['EISDIR', 'it is a folder'],
]);

/** Reads a configuration file, in any encoding that `decodeText` knows. Throws a `ConfigurationError`. */
export function readTextFile(file: string): string {
  try {
    if (statSync(file).size > MAX_BYTES) throw new Error('it is larger than 16 MiB');
    return decodeAroundComments(readFileSync(file));
  } catch (cause) {
    const reason = READ_FAILURES.get((cause as NodeJS.ErrnoException).code ?? '') ?? messageOf(cause);
    throw new ConfigurationError(`${file}: cannot be read: ${reason}`, { cause });
  }
}

/** A comment in a legacy code page does no harm, whichever page it is. */
function decodeAroundComments(bytes: Buffer): string {
  try {
    return decodeText(bytes);
  } catch {
    return decodeText(Buffer.from(bytes.toString('latin1').replace(COMMENT_LINE, ''), 'latin1'));
  }
}
