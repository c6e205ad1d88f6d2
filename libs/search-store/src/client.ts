import { unescape } from 'node:querystring';
import type { ConnectionOptions } from 'node:tls';
import { Serializer, type Transport } from '@elastic/transport';
import { readPem, safeUrl, usualAuthorities } from '@margay/http-client';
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
    tls: { rejectUnauthorized: !options.insecure, ...(url.protocol === 'https:' && tlsFiles(options)) },
    requestTimeout: Math.ceil(options.timeout * 1000),
    Serializer: TextSerializer,
  };
}

function tlsFiles({ cafile, insecure, certfile, keyfile = certfile }: SearchOptions) {
  return {
    ca: cafile && !insecure ? readPem('cafile', cafile) : usualAuthorities(),
    cert: certfile && readPem('certfile', certfile),
    key: keyfile && readPem('keyfile', keyfile, 'key'),
  };
}
