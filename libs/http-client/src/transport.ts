import { Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest, type AgentOptions } from 'node:https';
import type { Socket } from 'node:net';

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
  private readonly secure: HttpsAgent;

  constructor(
    tls: AgentOptions,
    private readonly connectSeconds: number,
  ) {
    this.secure = new HttpsAgent({ ...tls, keepAlive: true, timeout: IDLE_MS });
  }

  /** Resolves once the headers have come. Credentials in `url` are not sent. */
  send(url: URL, { method, headers, body, signal }: Outgoing): Promise<IncomingMessage> {
    const isSecure = url.protocol === 'https:';
    const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined));
    if (body !== undefined) given['content-length'] = String(Buffer.byteLength(body));
    const agent = isSecure ? this.secure : this.plain;
    const options = { method, headers: given, path: url.pathname + url.search, agent, signal };
    return new Promise((resolve, reject) => {
      const request = (isSecure ? httpsRequest : httpRequest)(
        new URL(`${url.protocol}//${url.host}`),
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
    this.secure.destroy();
  }

  private limitConnecting(socket: Socket, isSecure: boolean): void {
    const giveUp = () => socket.destroy(new Error(`no connection within ${this.connectSeconds} s`));
    const timer = setTimeout(giveUp, this.connectSeconds * 1000);
    for (const event of [isSecure ? 'secureConnect' : 'connect', 'close'])
      socket.once(event, () => clearTimeout(timer));
  }
}
