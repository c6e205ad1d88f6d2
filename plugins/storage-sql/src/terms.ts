// Terms are the labels of a series as the database filters and groups them: a JSON object in plain
// ASCII, so that no collation, JSON dialect or path syntax can make two texts alike.

const UNSAFE_IN_NAME = /[^A-Za-z0-9]/g;
const UNSAFE_IN_VALUE = /[^A-Za-z0-9_.:/@+-]/g;

const hex = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, '0');

function encodeName(name: string): string {
  return `k${name.replace(UNSAFE_IN_NAME, (character) => `_${hex(character)}`)}`;
}

export function encodeTerm(value: string): string {
  return value.replace(UNSAFE_IN_VALUE, (character) => `~${hex(character)}`);
}

export function decodeTerm(term: string | null | undefined): string | null {
  if (!term?.includes('~')) return term ?? null;
  return term.replace(/~(.{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export function encodeTerms(keys: Iterable<string>, valueOf: (key: string) => string | null): string {
  const members = [];
  for (const key of keys) {
    const value = valueOf(key);
    if (value !== null) members.push(`"${encodeName(key)}":"${encodeTerm(value)}"`);
  }
  return `{${members.join(',')}}`;
}

/** The JSON path of the term `key`. It is safe within quotes in SQL. */
export function termPath(key: string): string {
  return `$.${encodeName(key)}`;
}
