import { plainLine } from './plain-log';

const entry = (fields: object) =>
  JSON.stringify({ time: '2026-11-02T09:05:07.123Z', pid: 1, hostname: 'h', ...fields });

it.each([
  [{ level: 'info', msg: 'batch done', scopes: 2 }, true, '09:05:07 batch done (scopes 2)\n'],
  [{ level: 'warn', msg: 'no \u001b[2Jprice' }, false, 'margay: warning: no  [2Jprice\n'],
  [
    { level: 'error', msg: 'failed', err: 'Error: a\nat b' },
    false,
    'margay: error: failed\n    Error: a\n    at b\n',
  ],
])('shows %j', (fields, timed, line) => {
  expect(plainLine(entry(fields), { timed })).toBe(line);
});
