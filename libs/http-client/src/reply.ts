import { MargayError } from '@margay/sdk';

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
