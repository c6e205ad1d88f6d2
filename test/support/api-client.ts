import { isJsonNumber, parseJson, stringifyJson } from '@margay/sdk';
import { ReplyChecker } from './clients/reply-checker';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- tests reach freely into replies
export type Json = any;

export interface ApiReply {
  status: number;
  headers: Headers;
  text: string;
  /** Parsed as usual. Good for counts and ids, but not for amounts. */
  body: Json;
  /** Parsed with every number as its exact text. */
  exact: Json;
}

function numbersAsText(value: unknown): unknown {
  if (isJsonNumber(value)) return value.text;
  if (Array.isArray(value)) return value.map(numbersAsText);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, numbersAsText(member)]));
}

export const HASHMAP = '/v1/rating/module_config/hashmap';

/**
 * A client of a running Margay. No method follows redirects.
 * Under Jest, a reply that differs from the server's OpenAPI document rejects.
 */
export class ApiClient {
  constructor(
    readonly url: string,
    readonly headers: Record<string, string> = {},
    private readonly checker = process.env.JEST_WORKER_ID ? new ReplyChecker(url) : undefined,
  ) {}

  withHeaders(headers: Record<string, string>) {
    return new ApiClient(this.url, { ...this.headers, ...headers }, this.checker);
  }

  /** Resolves whatever the status is. A string body is sent as it stands. */
  async request(method: string, path: string, body?: unknown): Promise<ApiReply> {
    await this.checker?.load();
    const response = await fetch(this.url + path, {
      method,
      redirect: 'manual',
      // A kept connection can be closed by the server just as it is used again.
      headers: { 'content-type': 'application/json', connection: 'close', ...this.headers },
      body: body === undefined || typeof body === 'string' ? body : stringifyJson(body),
    });
    const text = await response.text();
    this.checker?.check(method, path, { status: response.status, headers: response.headers, text });
    const json = text !== '' && /^application\/json/.test(response.headers.get('content-type') ?? '');
    return {
      ...{ status: response.status, headers: response.headers, text },
      body: json ? JSON.parse(text) : undefined,
      exact: json ? numbersAsText(parseJson(text)) : undefined,
    };
  }

  /** Like `request`, but an error status rejects. */
  async ok(method: string, path: string, body?: unknown): Promise<ApiReply> {
    const reply = await this.request(method, path, body);
    if (reply.status >= 400) throw new Error(`${method} ${path} gave ${reply.status}: ${reply.text}`);
    return reply;
  }

  enableModule(name: string, priority?: number) {
    return this.ok('PUT', `/v2/rating/modules/${name}`, { enabled: true, priority });
  }

  /** Enables hashmap and gives each type one flat price, in force since the year 2000. */
  async priceFlat(costs: Record<string, string>) {
    await this.enableModule('hashmap');
    for (const [name, cost] of Object.entries(costs)) {
      const { services } = (await this.ok('GET', `${HASHMAP}/services`)).body;
      const { service_id } =
        services.find((service: Json) => service.name === name) ??
        (await this.ok('POST', `${HASHMAP}/services`, { name })).body;
      await this.ok('POST', `${HASHMAP}/mappings?force=true`, {
        service_id,
        cost,
        type: 'flat',
        start: '2000-01-01T00:00:00Z',
      });
    }
  }

  /** Every stored point that `query` selects, in a fixed order, with amounts as exact text. */
  async points(query = 'begin=2000-01-01&end=2100-01-01') {
    const points: {
      begin: string;
      type: string;
      qty: string;
      price: string;
      unit: string;
      groupby: Json;
      metadata: Json;
    }[] = [];
    for (let total = 1; points.length < total;) {
      const reply = await this.request('GET', `/v2/dataframes?${query}&limit=10000&offset=${points.length}`);
      if (reply.status === 404) break;
      if (reply.status !== 200) throw new Error(`dataframes gave ${reply.status}: ${reply.text}`);
      total = reply.body.total;
      for (const { period, usage } of reply.exact.dataframes) {
        const begin = new Date(period.begin).toISOString().replace('.000', '');
        for (const [type, list] of Object.entries<Json[]>(usage)) {
          for (const { vol, rating, groupby, metadata } of list)
            points.push({ begin, type, ...vol, ...rating, groupby, metadata });
        }
      }
    }
    const order = ({ begin, type, groupby, metadata, qty }: Json) =>
      JSON.stringify([begin, type, Object.entries(groupby).sort(), Object.entries(metadata).sort(), qty]);
    return points
      .map((point) => ({ point, key: order(point) }))
      .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
      .map(({ point }) => point);
  }
}
