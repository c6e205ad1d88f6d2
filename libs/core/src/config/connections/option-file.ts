import { readTextFile } from '../text-file';

/** One group of a MySQL option file such as `my.cnf`, with `_` for each `-` in a name. */
export function readOptionFile(file: string, group: string): Map<string, string> {
  const options = new Map<string, string>();
  let current: string | undefined;
  for (const line of readTextFile(file).split(/[\r\n]+/)) {
    const header = /^\s*\[([^\]]*)\]/.exec(line);
    if (header) current = header[1]?.trim();
    // A name alone switches its option on.
    const [, name, value = '1'] = /^\s*(\w[\w-]*)\s*(?:[=:]\s*(.*?)\s*|#.*)?$/.exec(line) ?? [];
    if (name === undefined || current !== group) continue;
    const key = name.toLowerCase().replaceAll('-', '_');
    const quoted = /^(["'])(.*?)\1\s*(?:#.*)?$/.exec(value)?.[2];
    // MySQL ends a value at a comment. PyMySQL does not, so a password that works there must stay whole.
    options.set(key, quoted ?? (key.endsWith('password') ? value : value.replace(/\s+#.*/, '')));
  }
  return options;
}
