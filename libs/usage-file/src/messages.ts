import { InvalidInputError, isMargayError } from '@margay/sdk';

export function placeOf(file: string, line: number): string {
  return `${file}, line ${line}`;
}

/** A fault in a file's content. It stands until the file or the options change. */
export class FileFault extends InvalidInputError {
  constructor(file: string, line: number | undefined, reason: string, options?: ErrorOptions) {
    super(`${line === undefined ? file : placeOf(file, line)}: ${reason}`, options);
  }
}

/** `error`, with its place in front if it is about the input. */
export function located(error: unknown, file: string, line: number): unknown {
  if (!isMargayError(error, 'invalid') || error instanceof FileFault) return error;
  return new FileFault(file, line, error.message, { cause: error });
}

/** A cell as it is shown in a message. */
export function quoted(text: string): string {
  return `'${text.slice(0, 60)}'`;
}
