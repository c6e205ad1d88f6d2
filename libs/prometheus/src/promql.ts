const PLAIN_METRIC = /^[a-zA-Z_:][\w:]*$/;
const PLAIN_LABEL = /^[a-zA-Z_]\w*$/;
// Words that the parser takes for something else where a metric's name should stand.
const RESERVED = /^(atan2|bool|group_left|group_right|ignoring|inf|nan|on)$/i;

/** A string literal. JSON's escapes are PromQL's too, and its lexer refuses a bare U+FFFD. */
export function literal(text: string): string {
  return JSON.stringify(text).replaceAll('\ufffd', '\\ufffd');
}

/** Whether every version of Prometheus can have a label of this name. */
export function isPlainLabel(name: string): boolean {
  return PLAIN_LABEL.test(name);
}

export function labelList(names: readonly string[]): string {
  return names.map((name) => (isPlainLabel(name) ? name : literal(name))).join(', ');
}

/** Matches exactly the given values, whatever characters they hold. */
export function matcher(label: string, values: readonly string[]): string {
  const name = labelList([label]);
  const [only] = values;
  if (only !== undefined && values.length === 1) return `${name}=${literal(only)}`;
  return `${name}=~${literal(values.map((value) => value.replace(/[\\.+*?()|[\]{}^$]/g, '\\$&')).join('|'))}`;
}

export function selector(metric: string, matchers: readonly string[] = []): string {
  if (PLAIN_METRIC.test(metric) && !RESERVED.test(metric)) return `${metric}{${matchers.join(', ')}}`;
  return `{${[matcher('__name__', [metric]), ...matchers].join(', ')}}`;
}
