import { rulesAllow } from './access-rules';

const get = (path: string, service = 'rating') => ({ service, method: 'GET', path });

it.each([
  ['/v2/summary', '/v2/summary', true],
  ['/v2/summary', '/v2/summary/x', false],
  ['/v2/summar.', '/v2/summary', false],
  ['/v2/*', '/v2/scope', true],
  ['/v2/*', '/v2/', false],
  ['/v2/*', '/v2/task/reprocesses', false],
  ['/v1/rating/modules/{id}', '/v1/rating/modules/noop', true],
  ['/v2/**', '/v2/task/reprocesses', true],
  ['/v2/**', '/v2/', true],
  ['/v2/**', '/v1/v2/scope', false],
  ['/**/a*c', '/x/y/abbc', true],
  [`${'**a'.repeat(70)}b`, 'a'.repeat(5000), false],
])('matches %s with a path', (pattern, path, expected) => {
  expect(rulesAllow([get(pattern)], get(path))).toBe(expected);
});

it('needs the same service and method, and at least one rule', () => {
  expect(rulesAllow([get('**', 'compute'), { ...get('**'), method: 'PUT' }], get('/'))).toBe(false);
  expect(rulesAllow([], get('/'))).toBe(false);
});
