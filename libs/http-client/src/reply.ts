import { MargayError, UnavailableError } from '@margay/sdk';

export interface HttpReply {
  /** Without credentials and query. */
  readonly url: string;
  readonly status: number;
  /** By lower-case name. Repeated headers are joined with commas. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** Unparsed, so that the caller can read numbers exactly. */
  readonly text: string;
}

/** The service was reached but was too slow for this request. A smaller one may succeed. */
export class ReplyTimeoutError extends MargayError {
  constructor(message: string) {
    super('too-large', message);
  }
}

/**
 * For a `catch`: turns a time-out into an outage if `ping`, a trivial request, fails too. A server that
 * hangs on everything is down, and smaller batches would only hang as well.
 */
export async function rethrowAfterPing(
  cause: unknown,
  ping: () => Promise<unknown>,
  signal?: AbortSignal,
): Promise<never> {
  if (!(cause instanceof ReplyTimeoutError)) throw cause;
  await ping().catch(() => {
    signal?.throwIfAborted();
    throw new UnavailableError(cause.message, { cause });
  });
  throw cause;
}

/** `HTTP 500 from URL: the start of the body`, for an error message. */
export function describeReply({ status, url, text }: HttpReply): string {
  const excerpt = text
    .slice(0, 4000)
    .replace(/<[^<>]*>/g, ' ')
    .replace(/\s+/g, ' ')
    .trim()
    .slice(0, 300);
  return `HTTP ${status} from ${url}${excerpt && `: ${excerpt}`}`;
}
