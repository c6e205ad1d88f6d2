import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { decodeText, InvalidInputError, isMargayError, messageOf } from '@margay/sdk';
import { printable } from '../common/output';

/** Runs `work` on the text of a rate card or a billing file, and puts the file's name to its faults. `-` is standard input. */
export async function withCardFile<T>(file: string, work: (text: string) => Promise<T>): Promise<T> {
  let text: string;
  try {
    text = decodeText(await (file === '-' ? buffer(process.stdin) : readFile(file)));
  } catch (cause) {
    throw new InvalidInputError(`cannot read ${file}: ${messageOf(cause)}`, { cause });
  }
  return work(text).catch((cause: unknown) => {
    if (!isMargayError(cause, 'invalid')) throw cause;
    throw new InvalidInputError(
      cause.message
        .split('\n')
        .map((line) => inFile(file, line))
        .join('\n'),
      { cause },
    );
  });
}

export function printWarnings(file: string, warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`margay: warning: ${inFile(file, warning)}\n`);
}

function inFile(file: string, remark: string): string {
  return printable(remark.replace(/^line (?=\d+: )/, () => `${file}:`));
}
