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

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\x60[^\x60]*\x60`;
const MATCHER = String.raw`(?:[a-zA-Z_]\w*|${STRING})\s*(?:=~|!~|!=|=)\s*(?:${STRING})|${STRING}`;
const SELECTOR = new RegExp(
  String.raw`^([\w:.-]*)\s*\{\s*((?:${MATCHER})(?:\s*,\s*(?:${MATCHER}))*)?[\s,]*\}$`,
);

/** Whether `text` is a metric's name or a well-formed selector such as `requests{resource="cpu"}`. */
export function isSelector(text: string): boolean {
  const [, name, own] = SELECTOR.exec(text.trim()) ?? [];
  return !text.includes('{') || Boolean(name) || own !== undefined;
}

/** The series of `metric`, a name or a selector, that also meet `matchers`. */
export function selector(metric: string, matchers: readonly string[] = []): string {
  const [, name = metric, own] = (isSelector(metric) && SELECTOR.exec(metric.trim())) || [];
  const all = own === undefined ? matchers : [own, ...matchers];
  if (name === '' || (PLAIN_METRIC.test(name) && !RESERVED.test(name))) return `${name}{${all.join(', ')}}`;
  return `{${[matcher('__name__', [name]), ...all].join(', ')}}`;
}

/** A matcher for each label that must have the given value. */
export function equalities(labels: Readonly<Record<string, string>>): string[] {
  return Object.entries(labels).map(([name, value]) => matcher(name, [value]));
}

/** The metrics that a query names before a matcher or a range. */
export function metricsIn(query: string): string[] {
  const code = query.replace(new RegExp(`${STRING}|#.*`, 'g'), '""');
  const names = Array.from(code.matchAll(/(?<![\w:$])([a-zA-Z_:][\w:]*)\s*[{[]/g), ([, name]) => name!);
  return [...new Set(names)].filter((name) => !/^(and|or|unless|bool)$/i.test(name));
}
