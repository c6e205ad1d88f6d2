import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { readPem, usualAuthorities } from '@margay/http-client';
import { authoritiesIn } from '@margay/http-client/internal';
import { ConfigurationError, messageOf } from '@margay/sdk';

/** How a connection to the database or the broker is to be protected. */
export interface Tls extends Pick<
  SecureContextOptions,
  'passphrase' | 'ciphers' | 'minVersion' | 'maxVersion'
> {
  /** `chain`: a trusted authority signed the certificate. `identity`: it also names the host. */
  readonly verify: 'none' | 'chain' | 'identity';
  /** Files or folders. With none, the usual authorities are trusted. */
  readonly authorities: readonly string[];
  readonly certFile?: string;
  /** Default: in `certFile`. */
  readonly keyFile?: string;
}

/** An option that is misspelt, or of another driver, must not leave a connection unprotected. */
export const ABOUT_TLS = /ssl|tls|secure/i;

/** Reads the files. Throws a `ConfigurationError` if no connection could be made with them. */
export function secureContextOptions(tls: Tls): SecureContextOptions {
  const {
    verify,
    authorities,
    certFile,
    keyFile = certFile,
    passphrase,
    ciphers,
    minVersion,
    maxVersion,
  } = tls;
  try {
    if (keyFile && !certFile) throw new Error('there is a client key, but no client certificate');
    const cert = certFile && readPem('the client certificate', certFile);
    const key = keyFile && readPem('the client key', keyFile, 'key');
    const options = { cert, key, passphrase, ciphers, minVersion, maxVersion };
    createSecureContext(options);
    if (verify === 'none') return options;
    return { ...options, ca: authorities.length > 0 ? authorities.flatMap(named) : usualAuthorities() };
  } catch (cause) {
    throw new ConfigurationError(`TLS cannot be set up: ${messageOf(cause)}`, { cause });
  }
}

function named(path: string): string[] {
  const found = authoritiesIn(path);
  if (found.length === 0) throw new Error(`${path} cannot be read, or holds no certificate in PEM form`);
  return found;
}
