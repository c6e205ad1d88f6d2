import type { IncomingHttpHeaders } from 'node:http';
import type { Instant } from '@margay/sdk';
import type { Identity } from '../policy/identity';
import { HttpError } from './failure';

export interface PasswordLogin {
  readonly username: string;
  readonly password: string;
  readonly domain: string;
  readonly project?: string;
  readonly project_domain?: string;
}

/** What a request asks for, as it was sent. */
export interface RequestLine {
  readonly method: string;
  readonly originalUrl: string;
}

/** One `auth_strategy`. */
export abstract class Authenticator {
  /** Throws a 401 for a caller who is not known, and an `UnavailableError` if that cannot be told. */
  abstract identify(headers: IncomingHttpHeaders, request: RequestLine): Promise<Identity>;

  /** Trades a password for a token, where the strategy has passwords. */
  logIn?(login: PasswordLogin): Promise<{ token: string; expiresAt: Instant }>;
}

/** The caller's token, from `X-Auth-Token` or `Authorization: Bearer`. */
export function tokenOf(headers: IncomingHttpHeaders): string | undefined {
  return headers['x-auth-token']?.toString() || /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

export function unauthorized(
  challenge: string,
  message = 'The request you have made requires authentication.',
) {
  return new HttpError(401, message, { 'www-authenticate': challenge });
}
