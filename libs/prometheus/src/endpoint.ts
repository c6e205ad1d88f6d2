import {
  basicAuthorization,
  HTTP_OPTIONS,
  HttpClient,
  joinUrl,
  type HttpReply,
  type HttpRequest,
} from '@margay/http-client';
import { field, type Values } from '@margay/sdk';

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
  ...HTTP_OPTIONS,
};

export function directEndpoint(options: Values<typeof PROMETHEUS_OPTIONS>): PrometheusEndpoint {
  const { prometheus_url: url, prometheus_user: user, prometheus_password: password } = options;
  const service = 'Prometheus';
  const http = new HttpClient({ ...options, service });
  const credentials = user ? { authorization: basicAuthorization(user, password) } : {};
  return {
    service,
    send: (path, request) =>
      http.request({ ...request, url: joinUrl(url, path), headers: { ...request.headers, ...credentials } }),
    close: () => http.close(),
  };
}
