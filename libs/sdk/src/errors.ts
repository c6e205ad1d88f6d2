/** What an error means to whoever catches it. The API turns each kind into a status. */
export type ErrorKind =
  'invalid' | 'forbidden' | 'not-found' | 'conflict' | 'too-large' | 'configuration' | 'unavailable';

const ERROR_TAG = Symbol.for('margay.error');

/** An expected failure. Its message is shown to people, so it names the cause and holds no secret. */
export class MargayError extends Error {
  constructor(
    readonly kind: ErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.name = new.target.name;
    Object.defineProperty(this, ERROR_TAG, { value: true });
  }
}

/** Use this in place of `instanceof`: it also recognises errors from another copy of the SDK. */
export function isMargayError(error: unknown, kind?: ErrorKind): error is MargayError {
  if (typeof error !== 'object' || error === null || !(ERROR_TAG in error)) return false;
  return kind === undefined || ('kind' in error && error.kind === kind);
}

/** The input is wrong, and sending it again cannot help. */
export class InvalidInputError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('invalid', message, options);
  }
}

/** The caller is known but may not do this. */
export class ForbiddenError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('forbidden', message, options);
  }
}

/** The thing asked for does not exist. */
export class NotFoundError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('not-found', message, options);
  }
}

/** The change collides with something that already exists. */
export class ConflictError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('conflict', message, options);
  }
}

/** The request or its answer is past a stated limit. */
export class TooLargeError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('too-large', message, options);
  }
}

/**
 * A whole service cannot be reached or is overloaded, whichever scope is asked for. The host
 * retries later, and does not split the batch in search of a guilty scope.
 */
export class UnavailableError extends MargayError {
  constructor(message: string, options?: ErrorOptions) {
    super('unavailable', message, options);
  }
}

/** The operator has to change something. Each fault says where it is and what to do. */
export class ConfigurationError extends MargayError {
  readonly faults: readonly string[];

  constructor(faults: string | readonly string[], options?: ErrorOptions) {
    const list = typeof faults === 'string' ? [faults] : faults;
    super('configuration', list.join('\n'), options);
    this.faults = list;
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) return String(error);
  // A refused connection to a name with several addresses has a code but no message.
  return String(error.message === '' && 'code' in error ? error.code : error.message);
}
