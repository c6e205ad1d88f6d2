const WORDS: Readonly<Record<string, string>> = { warn: 'warning: ', error: 'error: ', fatal: 'error: ' };

/** A line of the JSON log, for people. A service's lines begin with the time, and a command's with its name. */
export function plainLine(json: string, { timed }: { timed: boolean }): string {
  const { level, time, msg = '', err, ...fields } = JSON.parse(json) as Record<string, unknown>;
  const details = Object.entries(fields)
    .filter(([name]) => name !== 'pid' && name !== 'hostname')
    .map(([name, value]) => `${name} ${textOf(value)}`);
  const head = `${timed ? String(time).slice(11, 19) : 'margay:'} ${WORDS[String(level)] ?? ''}${textOf(msg)}`;
  const line = details.length > 0 ? `${head} (${details.join(', ')})` : head;
  const text = err === undefined ? line : `${line}\n${textOf(err)}`;
  // Labels are anyone's text, and must not be able to steer the terminal or to pass for a line of their own.
  return `${text.replace(/\p{Cc}/gu, (control) => (control === '\n' ? '\n    ' : ' '))}\n`;
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
