import type { IncomingHttpHeaders } from 'node:http';
import { InvalidInputError } from '@margay/sdk';

const AUTHORITY = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** The API's root as the client sees it, without trailing slash. */
export function rootUrlOf(headers: IncomingHttpHeaders, behindProxy: boolean): string {
  const {
    proto = 'http',
    host = headers.host ?? 'localhost',
    prefix = '',
  } = behindProxy ? forwarded(headers) : {};
  const root = `${proto}://${host}/${prefix.replace(/^\/+/, '')}`;
  if (!/^https?$/i.test(proto) || !AUTHORITY.test(host) || /[?#]/.test(prefix) || !URL.canParse(root)) {
    throw new InvalidInputError('The Host header, or a forwarding header, is malformed');
  }
  return new URL(root).href.replace(/\/$/, '');
}

function forwarded(headers: IncomingHttpHeaders): { proto?: string; host?: string; prefix?: string } {
  // Each proxy appends its own element; the first is the one that the client spoke to.
  const first = (name: string) => headers[name]?.toString().split(',')[0]?.trim() || undefined;
  const standard = (key: string) =>
    new RegExp(`(?:^|;)\\s*${key}="?([^";]+)`, 'i').exec(first('forwarded') ?? '')?.[1];
  return {
    proto: standard('proto') ?? first('x-forwarded-proto'),
    host: standard('host') ?? first('x-forwarded-host'),
    prefix: first('x-forwarded-prefix'),
  };
}
