const NAMED_EXAMPLES = 3;

/** `'a', 'b', 'c' and 4 more`. */
export function examples(names: readonly string[]): string {
  const named = names.slice(0, NAMED_EXAMPLES).map((name) => `'${name}'`);
  return named.join(', ') + (names.length > named.length ? ` and ${names.length - named.length} more` : '');
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
