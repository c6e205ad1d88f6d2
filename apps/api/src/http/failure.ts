import { asOutage } from '@margay/core';
import { isMargayError, type ErrorKind } from '@margay/sdk';

/** A refusal that only HTTP knows, with its status. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(message);
  }
}

const STATUS_OF: Record<ErrorKind, number> = {
  invalid: 400,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  configuration: 503,
  unavailable: 503,
};

/** What the client is told about anything that was thrown. An unexpected error's text stays in the log. */
export function toHttpError(thrown: unknown, requestId: string): HttpError {
  if (thrown instanceof HttpError) return thrown;
  // Reads of entities outside a transaction fail with the driver's own error.
  const error = asOutage(thrown);
  if (!isMargayError(error)) return new HttpError(500, `Internal error; the log has it under ${requestId}`);
  const status = STATUS_OF[error.kind];
  return new HttpError(status, error.message, status === 503 ? { 'retry-after': '5' } : {});
}
