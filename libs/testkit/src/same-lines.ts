import assert from 'node:assert/strict';

/** Compares in any order, and shows the first few differences. */
export function assertSameLines(actual: readonly string[], expected: readonly string[], call: string): void {
  const surplus = new Map<string, number>();
  for (const line of actual) surplus.set(line, (surplus.get(line) ?? 0) + 1);
  for (const line of expected) surplus.set(line, (surplus.get(line) ?? 0) - 1);
  const show = (label: string, sign: number) =>
    [...surplus]
      .filter(([, count]) => count * sign > 0)
      .slice(0, 4)
      .map(([line]) => `  ${label} ${line.slice(0, 600)}`);
  const differences = [...show('missing:', -1), ...show('unexpected:', 1)];
  if (differences.length > 0) assert.fail(`${call.slice(0, 600)} is wrong:\n${differences.join('\n')}`);
}
