import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest, type AgentOptions } from 'node:https';
import type { Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import { HttpsProxyAgent } from 'hpagent';
import { proxyFor } from './proxy';
import { usualAuthorities } from './trust';
import { basicAuthorization } from './urls';

export interface Outgoing {
  readonly method: string;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body?: string;
  readonly signal: AbortSignal;
}

/** Less than the five seconds after which common servers close an idle connection. */
const IDLE_MS = 4000;

/** Connections that are kept alive. It knows nothing of retries, redirects or the meaning of a reply. */
export class Transport {
  private readonly plain = new HttpAgent({ keepAlive: true, timeout: IDLE_MS });
  private readonly secure = new Map<string | undefined, HttpsAgent>();

  constructor(
    /** Asked for once a connection needs them. */
    private readonly tls: () => AgentOptions,
    private readonly connectSeconds: number,
    private readonly useProxy = false,
  ) {}

  /** Resolves once the headers have come. Credentials in `url` are not sent. */
  send(url: URL, { method, headers, body, signal }: Outgoing): Promise<IncomingMessage> {
    const proxy = this.useProxy ? proxyFor(url) : undefined;
    // A proxy tunnels TLS, and is sent a plain request with its whole URL.
    const relay = url.protocol === 'http:' ? proxy : undefined;
    const { protocol, host } = relay ?? url;
    const isSecure = protocol === 'https:';
    const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined));
    if (body !== undefined) given['content-length'] = String(Buffer.byteLength(body));
    if (relay) given.host = url.host;
    if (relay?.username)
      given['proxy-authorization'] = basicAuthorization(unescape(relay.username), unescape(relay.password));
    const agent = isSecure ? this.secureAgent(relay ? undefined : proxy) : this.plain;
    const path = (relay ? url.origin : '') + url.pathname + url.search;
    const options = { method, headers: given, path, agent, signal };
    return new Promise((resolve, reject) => {
      const request = (isSecure ? httpsRequest : httpRequest)(
        new URL(`${protocol}//${host}`),
        options,
        resolve,
      );
      request.on('error', reject);
      request.once('socket', (socket) => request.reusedSocket || this.limitConnecting(socket, isSecure));
      request.end(body);
    });
  }

  close(): void {
    this.plain.destroy();
    for (const agent of this.secure.values()) agent.destroy();
  }

  private secureAgent(proxy: URL | undefined): HttpsAgent {
    const known = this.secure.get(proxy?.href);
    if (known) return known;
    const tls = this.tls();
    const secureContext = createSecureContext({ ...tls, ca: tls.ca ?? usualAuthorities() });
    const options = {
      secureContext,
      rejectUnauthorized: tls.rejectUnauthorized,
      keepAlive: true,
      timeout: IDLE_MS,
    };
    const agent = proxy
      ? new HttpsProxyAgent({ ...options, proxy, proxyRequestOptions: { ca: usualAuthorities() } })
      : new HttpsAgent(options);
    this.secure.set(proxy?.href, agent);
    return agent;
  }

  private limitConnecting(socket: Socket, isSecure: boolean): void {
    const giveUp = () => socket.destroy(new Error(`no connection within ${this.connectSeconds} s`));
    const timer = setTimeout(giveUp, this.connectSeconds * 1000);
    for (const event of [isSecure ? 'secureConnect' : 'connect', 'close'])
      socket.once(event, () => clearTimeout(timer));
  }
}
