import {
  basicAuthorization,
  CLIENT_CERTIFICATE_OPTIONS,
  HTTP_OPTIONS,
  HttpClient,
  joinUrl,
  type HttpReply,
  type HttpRequest,
} from '@margay/http-client';
import { field, type Values } from '@margay/sdk';
import { bearerAuthorization, checkHeaders } from './headers';

/** Where the API is, and how to be let in. */
export interface PrometheusEndpoint {
  /** The name in messages. */
  readonly service: string;
  /** Sends `request`, whole, to `path` below `/api/v1`, adding the credentials. */
  send(path: string, request: Omit<HttpRequest, 'url'>): Promise<HttpReply>;
  close(): Promise<void>;
}

/** The options of a Prometheus that is reached directly. */
export const PROMETHEUS_OPTIONS = {
  prometheus_url: field.url({
    required: true,
    secret: true,
    description: 'The HTTP API, such as http://localhost:9090/api/v1.',
  }),
  prometheus_user: field.text({ description: 'User for basic authentication.' }),
  prometheus_password: field.text({ secret: true, description: 'Password for basic authentication.' }),
  token_file: field.path({ description: 'File that holds a bearer token. It is read for each request.' }),
  headers: field.dictionary({
    default: {},
    secret: true,
    description: 'Headers for each request, as name:value,..., such as X-Scope-OrgID:billing.',
  }),
  ...CLIENT_CERTIFICATE_OPTIONS,
  ...HTTP_OPTIONS,
};

export type PrometheusOptions = Values<typeof PROMETHEUS_OPTIONS>;

/** Ask for all of the data, raw and fresh. Each server ignores the parameters of the others. */
const WHOLE_ANSWER = {
  // Thanos
  partial_response: 'false',
  max_source_resolution: '0s',
  // VictoriaMetrics
  deny_partial_response: '1',
  nocache: '1',
};
/** The front ends of Thanos and Mimir would answer from before late samples arrived. */
const NO_CACHE = { 'cache-control': 'no-store' };

/** For a plugin's `checkOptions`. */
export function checkPrometheusOptions(options: PrometheusOptions): string[] {
  const { prometheus_user, token_file, headers, certfile, keyfile } = options;
  const faults = checkHeaders(headers);
  const hasHeader = Object.keys(headers).some((name) => name.toLowerCase() === 'authorization');
  if ([prometheus_user, token_file, hasHeader].filter(Boolean).length > 1) {
    faults.push('set only one of prometheus_user, token_file and an Authorization header');
  }
  if (keyfile && !certfile) faults.push('keyfile needs certfile');
  return faults;
}

export function directEndpoint(options: PrometheusOptions): PrometheusEndpoint {
  const { prometheus_url: url, prometheus_user: user, prometheus_password: password } = options;
  const service = 'Prometheus';
  const http = new HttpClient({ ...options, service });
  const headers = Object.fromEntries(
    Object.entries(options.headers).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const credentials = async (): Promise<{ authorization?: string }> => {
    if (options.token_file) return { authorization: await bearerAuthorization(options.token_file, service) };
    return user ? { authorization: basicAuthorization(user, password) } : {};
  };
  // What the operator wrote into the URL wins.
  const { searchParams } = new URL(url);
  const wishes = Object.fromEntries(Object.entries(WHOLE_ANSWER).filter(([name]) => !searchParams.has(name)));
  return {
    service,
    send: async (path, request) =>
      http.request({
        ...request,
        url: joinUrl(url, path),
        query: { ...wishes, ...request.query },
        headers: { ...NO_CACHE, ...headers, ...request.headers, ...(await credentials()) },
      }),
    close: () => http.close(),
  };
}
