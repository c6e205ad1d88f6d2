import { readFileSync } from 'node:fs';
import { unescape } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { Serializer, type Transport } from '@elastic/transport';
import { safeUrl, usualAuthorities } from '@margay/http-client';
import { ConfigurationError, messageOf } from '@margay/sdk';
import type { SearchOptions } from './options';

/** What a driver brings: a client for its product, built from {@link ClientSettings}. */
export interface SearchClient {
  readonly transport: Pick<Transport, 'request'>;
  close(): Promise<void>;
}

export interface ClientSettings {
  /** Without credentials. */
  readonly node: string;
  readonly auth: { readonly username: string; readonly password: string } | undefined;
  readonly tls: ConnectionOptions;
  readonly requestTimeout: number;
  readonly Serializer: typeof Serializer;
}

/** Leaves replies as text: parsing them as the client does would round every amount. */
class TextSerializer extends Serializer {
  override deserialize<T>(json: string): T {
    return json as T;
  }
}

export function clientSettings(options: SearchOptions): ClientSettings {
  const url = new URL(options.host);
  const { username = unescape(url.username), password = unescape(url.password) } = options;
  return {
    node: safeUrl(options.host),
    auth: username === '' ? undefined : { username, password },
    tls: {
      rejectUnauthorized: !options.insecure,
      ca: readPem('cafile', options.cafile) ?? (url.protocol === 'https:' ? usualAuthorities() : undefined),
      cert: readPem('certfile', options.certfile),
      key: readPem('keyfile', options.keyfile ?? options.certfile),
    },
    requestTimeout: Math.ceil(options.timeout * 1000),
    Serializer: TextSerializer,
  };
}

function readPem(option: string, path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (cause) {
    throw new ConfigurationError(`cannot read ${option}: ${messageOf(cause)}`, { cause });
  }
}
