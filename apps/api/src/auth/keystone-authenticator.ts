import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { describeReply, HttpClient } from '@margay/http-client';
import { identityUrl, KeystoneSession } from '@margay/keystone';
import {
  loginRequest,
  readToken,
  rulesAllow,
  validateToken,
  type TokenDetails,
} from '@margay/keystone/internal';
import { messageOf, UnavailableError, type Logger } from '@margay/sdk';
import type { OnApplicationShutdown } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { ApiSettings } from '../settings';
import {
  Authenticator,
  tokenOf,
  unauthorized,
  type PasswordLogin,
  type RequestLine,
} from '../http/authenticator';
import type { Identity } from '../policy/identity';

const CACHED_TOKENS = 10_000;

/** Asks Keystone about each token, and remembers the valid ones for `token_cache_time`. */
export class KeystoneAuthenticator extends Authenticator implements OnApplicationShutdown {
  private readonly session: KeystoneSession;
  private readonly http: HttpClient;
  private readonly challenge: string;
  private readonly valid = new LRUCache<string, TokenDetails>({ max: CACHED_TOKENS });
  private readonly pending = new Map<string, Promise<TokenDetails | undefined>>();

  constructor(
    private readonly options: ApiSettings['keystone'],
    private readonly logger: Logger,
  ) {
    super();
    this.session = new KeystoneSession(options);
    // A repeated wrong password would count twice towards a lockout.
    this.http = new HttpClient({ ...options, retries: 0, service: 'Keystone' });
    const { origin, pathname } = new URL(
      options.www_authenticate_uri ?? options.auth_uri ?? options.auth_url ?? '',
    );
    this.challenge = `Keystone uri="${origin}${pathname.replace(/\/$/, '')}"`;
  }

  async identify(headers: IncomingHttpHeaders, { method, originalUrl }: RequestLine): Promise<Identity> {
    const token = tokenOf(headers);
    const info = token && (await this.lookUp(token).catch((error) => this.outage(error)));
    if (!info) throw unauthorized(this.challenge);
    const request = { service: this.options.service_type, method, path: originalUrl.replace(/\?.*/s, '') };
    if (info.accessRules && !rulesAllow(info.accessRules, request))
      throw unauthorized(
        this.challenge,
        "The application credential's access rules do not allow this request.",
      );
    return info;
  }

  override async logIn({ username, password, domain, project, project_domain = domain }: PasswordLogin) {
    const credentials = { username, password, user_domain_name: domain };
    const scope = project ? { project_name: project, project_domain_name: project_domain } : {};
    const reply = await this.http
      .request({
        method: 'POST',
        url: identityUrl(this.options.auth_url ?? '', 'auth/tokens'),
        query: { nocatalog: '' },
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(loginRequest({ ...credentials, ...scope })),
      })
      .catch((error) => this.outage(error));
    if ([400, 401, 403].includes(reply.status)) {
      throw unauthorized(this.challenge, 'The user name, password, domain or project is wrong.');
    }
    // Keystone's errors may quote the request, so their text stays out of the log.
    const token = reply.headers['x-subject-token'] ?? this.outage(describeReply({ ...reply, text: '' }));
    return { token, expiresAt: readToken(reply).expiresAt };
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([this.session.close(), this.http.close()]);
  }

  private async lookUp(token: string): Promise<TokenDetails | undefined> {
    const key = createHash('sha256').update(token).digest('base64');
    const known = this.valid.get(key) ?? this.pending.get(key);
    if (known) return known;
    const validation = this.validate(token, key).finally(() => this.pending.delete(key));
    this.pending.set(key, validation);
    return validation;
  }

  private async validate(token: string, key: string): Promise<TokenDetails | undefined> {
    const info = await validateToken(this.session, this.options, token);
    const ttl = info ? Math.min(this.options.token_cache_time * 1000, info.expiresAt * 1000 - Date.now()) : 0;
    if (ttl > 0) this.valid.set(key, info, { ttl });
    return info;
  }

  /** The caller is not yet known, so only the log says where Keystone is and what went wrong. */
  private outage(cause: unknown): never {
    this.logger.error({}, `cannot authenticate: ${messageOf(cause)}`);
    throw new UnavailableError('Keystone is unavailable, so the request cannot be authenticated', { cause });
  }
}
