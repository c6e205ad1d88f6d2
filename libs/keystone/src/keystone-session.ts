import { describeReply, HttpClient, type HttpReply, type HttpRequest } from '@margay/http-client';
import { UnavailableError } from '@margay/sdk';
import { findEndpoint, type EndpointQuery } from './catalog';
import { asOutage, tokensUrl } from './identity-api';
import { loginRequest } from './login-request';
import type { KeystoneOptions } from './options';
import { readToken, type TokenDetails, type TokenInfo } from './token';

interface Login {
  readonly secret: string;
  readonly token: TokenDetails;
  /** By this machine's clock, in milliseconds, so that it does not matter if Keystone's differs. */
  readonly renewAt: number;
}

const RENEW_AFTER_SHARE = 0.9;

/**
 * One login, shared by all requests and renewed before it expires. Whatever keeps it from logging
 * in is an `UnavailableError`, since no request could have worked.
 */
export class KeystoneSession {
  private readonly keystone: HttpClient;
  private readonly http: HttpClient;
  private current?: Login;
  private pending?: Promise<Login>;

  /** `service` names, in messages, what {@link request} talks to. */
  constructor(
    private readonly options: KeystoneOptions,
    private readonly service = 'Keystone',
  ) {
    this.keystone = new HttpClient({ ...options, service: 'Keystone' });
    this.http = new HttpClient({ ...options, service });
  }

  /** Our own token. */
  async token(): Promise<TokenInfo> {
    return (await this.login()).token;
  }

  /** The address of a service in the catalog. */
  async endpoint(query: EndpointQuery): Promise<string> {
    const login = await this.login();
    try {
      return findEndpoint(login.token.catalog, query);
    } catch (error) {
      // The catalog came with the token, so only a new login shows that it has been repaired.
      this.forget(login);
      throw error;
    }
  }

  /** Sends `request` with our token. After a 401 it logs in again and repeats the request once. */
  async request(request: HttpRequest): Promise<HttpReply> {
    for (let renewed = false; ; renewed = true) {
      const login = await this.login();
      const headers = { accept: 'application/json', ...request.headers, 'x-auth-token': login.secret };
      const reply = await this.http.request({ ...request, headers });
      if (reply.status !== 401) return reply;
      if (renewed) {
        throw new UnavailableError(
          `${this.service} refuses a new token of user ${login.token.userName}: ${describeReply(reply)}`,
        );
      }
      this.forget(login);
    }
  }

  /** Drops all connections. */
  async close(): Promise<void> {
    await Promise.all([this.keystone.close(), this.http.close()]);
  }

  private async login(): Promise<Login> {
    if (this.current && Date.now() < this.current.renewAt) return this.current;
    this.pending ??= this.logIn().finally(() => (this.pending = undefined));
    return this.pending;
  }

  private forget(login: Login): void {
    if (this.current === login) this.current = undefined;
  }

  private async logIn(): Promise<Login> {
    const asked = Date.now();
    const reply = await this.keystone
      .request({
        method: 'POST',
        url: tokensUrl(this.options),
        headers: { accept: 'application/json', 'content-type': 'application/json' },
        body: JSON.stringify(loginRequest(this.options)),
      })
      .catch(asOutage);
    const secret = reply.headers['x-subject-token'];
    if (reply.status >= 300 || !secret) throw this.refusal(reply);
    const token = readToken(reply);
    const renewAt = asked + (token.expiresAt - token.issuedAt) * 1000 * RENEW_AFTER_SHARE;
    return (this.current = { secret, token, renewAt });
  }

  private refusal(reply: HttpReply): UnavailableError {
    // Keystone's validation errors quote the request.
    const text = [this.options.password, this.options.application_credential_secret].reduce<string>(
      (body, secret) => (secret ? body.replaceAll(secret, '***') : body),
      reply.text,
    );
    const advice = reply.status === 401 ? ' (check the credentials, and the role on the project)' : '';
    return new UnavailableError(`Keystone refused the login${advice}: ${describeReply({ ...reply, text })}`);
  }
}
