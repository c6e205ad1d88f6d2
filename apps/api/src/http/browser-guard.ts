import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { ForbiddenError } from '@margay/sdk';
import type { ApiSettings } from '../settings';

/** Names that nobody can register in the public DNS, such as those of containers and Kubernetes services. */
const PRIVATE_NAME = /^[^.]+$|\.(?:svc|local|internal)$/;

/**
 * Without authentication, whoever reaches the port is an administrator, and so would be any web page
 * open in a browser that reaches it. This refuses what such a page can make the browser send.
 */
export function refuseForeignPages(
  headers: IncomingHttpHeaders,
  rootUrl: string,
  settings: ApiSettings,
): void {
  // The header itself: a page whose name was pointed at this machine can forge the forwarding headers.
  const host = (headers.host ?? 'localhost').toLowerCase().replace(/\.?(?::\d+)?$/, '');
  if (!isOurName(host, settings)) {
    throw new ForbiddenError(
      `Host '${host}' is refused without authentication; add it to [api] allowed_hosts`,
    );
  }
  const { origin, 'sec-fetch-site': site } = headers;
  const isForeign =
    origin === undefined
      ? site === 'cross-site' || site === 'same-site'
      : origin !== new URL(rootUrl).origin && !settings.allowedOrigins.includes(origin);
  if (isForeign) {
    throw new ForbiddenError(
      'A page on another origin is refused without authentication; add it to [cors] allowed_origin',
    );
  }
}

function isOurName(host: string, { api, listenHost, listensOnLoopback }: ApiSettings): boolean {
  return (
    /(?:^|\.)localhost$/.test(host) ||
    isIP(host.replace(/^\[|\]$/g, '')) !== 0 ||
    [hostname(), listenHost, ...api.allowed_hosts].some((name) => name.toLowerCase() === host) ||
    (!listensOnLoopback && PRIVATE_NAME.test(host))
  );
}
