import { InvalidInputError } from '@margay/sdk';
import type { Remark } from './check-terms';

const MAX_REPORTED = 50;

/** Where a file has the entry at a path. */
export type LineFinder = (path: Remark['path']) => number;

/** `line 7: plans.default.prices[0]: ...`, in the order of the lines if there is a file. */
export function describeRemarks(remarks: readonly Remark[], lineOf?: LineFinder): string[] {
  const texts = remarks
    .slice(0, MAX_REPORTED)
    .map(({ path, reason }) => {
      const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step.slice(0, 80)}`));
      return {
        line: lineOf?.(path) ?? 0,
        text: `${steps.join('').slice(1) || 'the file'}: ${reason}`.replaceAll('\n', ' '),
      };
    })
    .sort((a, b) => a.line - b.line)
    .map(({ line, text }) => (line ? `line ${line}: ${text}` : text));
  return remarks.length > MAX_REPORTED ? [...texts, `and ${remarks.length - MAX_REPORTED} more`] : texts;
}

export function refuse(faults: readonly Remark[], lineOf?: LineFinder): void {
  if (faults.length > 0) throw new InvalidInputError(describeRemarks(faults, lineOf).join('\n'));
}
