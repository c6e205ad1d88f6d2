import { describeReply, HttpClient, joinUrl, type HttpReply, type HttpRequest } from '@margay/http-client';
import { checkKeystoneOptions, hasRole, KeystoneSession, type KeystoneOptions } from '@margay/keystone';
import {
  ConfigurationError,
  formatTime,
  InvalidInputError,
  parseJson,
  UnavailableError,
  type Period,
} from '@margay/sdk';

export type Query = NonNullable<HttpRequest['query']>;

/** CloudKitty takes a time with no zone as UTC in both versions of its API. */
export function windowQuery({ begin, end }: Period): Query {
  return { begin: formatTime(begin).slice(0, 19), end: formatTime(end).slice(0, 19) };
}

/** Reads from a running CloudKitty, as an administrator. It logs in to Keystone only if it is asked to. */
export class CloudKittyClient {
  private readonly http: HttpClient;
  private session?: KeystoneSession;

  constructor(
    private readonly url: string,
    private readonly credentials: KeystoneOptions,
    /** The section that holds them. */
    private readonly section: string,
  ) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw new InvalidInputError(
        "--points-from takes the address of CloudKitty's API, such as http://host:8889",
      );
    this.url = url.replace(/\/v[12]\/?$/, '');
    this.http = new HttpClient({ ...credentials, service: 'CloudKitty' });
  }

  /** Any reply but an outage. */
  async request(path: string, query: Query = {}): Promise<HttpReply> {
    const request = { url: joinUrl(this.url, path), query, headers: { accept: 'application/json' } };
    const reply = await (this.session ?? this.http).request(request);
    if (reply.status !== 401 || this.session) return reply;
    return (await this.logIn()).request(request);
  }

  /** The body of a 200, with exact numbers. */
  async get<T>(path: string, query?: Query): Promise<T> {
    return this.bodyOf<T>(await this.request(path, query));
  }

  bodyOf<T>(reply: HttpReply): T {
    const refusal = `CloudKitty answered with ${describeReply(reply)}`;
    if (reply.status >= 500) throw new UnavailableError(refusal);
    if (reply.status !== 200 || !reply.text.trimStart().startsWith('{'))
      throw new ConfigurationError(refusal);
    return parseJson(reply.text) as T;
  }

  async close(): Promise<void> {
    await Promise.all([this.http.close(), this.session?.close()]);
  }

  private async logIn(): Promise<KeystoneSession> {
    const [lack] = checkKeystoneOptions(this.credentials);
    const advice = 'Name a section with such credentials in [import_cloudkitty] auth_section.';
    if (lack)
      throw new ConfigurationError(
        `CloudKitty wants an administrator's token, and [${this.section}] has no login. ${advice}`,
      );
    this.session = new KeystoneSession(this.credentials, 'CloudKitty');
    if (hasRole(await this.session.token(), ['admin'])) return this.session;
    throw new ConfigurationError(
      `the user in [${this.section}] lacks the role admin, so CloudKitty would show it only its own project. ${advice}`,
    );
  }
}
