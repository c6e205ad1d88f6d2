import { joinUrl } from '@margay/http-client';
import { ConfigurationError, isMargayError, messageOf, UnavailableError } from '@margay/sdk';
import { checkKeystoneOptions, type KeystoneOptions } from './options';

/** The URL of `path` in the identity API, whichever version `base` names, if any. */
export function identityUrl(base: string, path: string): string {
  return joinUrl(base.replace(/\/(v3(\.\d+)?|v2\.0)\/*$/, ''), `v3/${path}`);
}

export function tokensUrl(options: KeystoneOptions): string {
  if (!options.auth_url) throw new ConfigurationError(checkKeystoneOptions(options));
  return identityUrl(options.auth_url, 'auth/tokens');
}

export function asOutage(cause: unknown): never {
  if (isMargayError(cause, 'unavailable') || isMargayError(cause, 'configuration')) throw cause;
  throw new UnavailableError(messageOf(cause), { cause });
}
