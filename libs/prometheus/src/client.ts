import { rethrowAfterPing, type HttpReply } from '@margay/http-client';
import { type Instant, type Period } from '@margay/sdk';
import type { PrometheusEndpoint } from './endpoint';
import { selector } from './promql';
import { dataOf, isOutage, seriesOf, type ResultSeries } from './reply';

export type { ResultSeries };

export interface Steps {
  readonly first: Instant;
  readonly last: Instant;
  readonly seconds: number;
}

/** Prometheus refuses a range query with more steps than this. */
export const MAX_STEPS = 11_000;

// Proxies commonly refuse a request line of more than 4 or 8 KiB.
const MAX_GET_LENGTH = 3500;
const NO_SUCH_ROUTE = [404, 405, 501];

type Parameters = { readonly query: string } & Readonly<Record<string, string>>;

/** Runs queries. A request that is too heavy rejects with an error of the kind `too-large`. */
export class PrometheusClient {
  constructor(private readonly endpoint: PrometheusEndpoint) {}

  async instant(query: string, time: Instant, signal: AbortSignal): Promise<ResultSeries[]> {
    const { service } = this.endpoint;
    const reply = await this.ask('query', { query, time: String(time) }, signal);
    return seriesOf(dataOf(reply, service, query), 'vector', service);
  }

  /** Undefined from a proxy that offers no range queries. */
  async range(query: string, steps: Steps, signal: AbortSignal): Promise<ResultSeries[] | undefined> {
    const { service } = this.endpoint;
    const span = { start: String(steps.first), end: String(steps.last), step: String(steps.seconds) };
    const reply = await this.ask('query_range', { query, ...span }, signal);
    if (NO_SUCH_ROUTE.includes(reply.status)) return undefined;
    return seriesOf(dataOf(reply, service, query), 'matrix', service);
  }

  /** The names of a metric's labels, or with `label` its values, give or take a storage block's time. */
  async labels(
    { metric, label }: { metric?: string; label?: string },
    { begin, end }: Period,
    signal: AbortSignal,
  ): Promise<string[]> {
    const path = label === undefined ? 'labels' : `label/${encodeURIComponent(label)}/values`;
    const query = { 'match[]': metric && selector(metric), start: String(begin), end: String(end) };
    const data = dataOf(
      await this.endpoint.send(path, { query, signal, isOutage }),
      this.endpoint.service,
      path,
    );
    return Array.isArray(data) ? data.map(String) : [];
  }

  /** Rejects unless the server answers the cheapest of queries. */
  async ping(signal: AbortSignal): Promise<void> {
    const query = 'vector(1)';
    dataOf(await this.send('query', { query }, signal), this.endpoint.service, query);
  }

  close(): Promise<void> {
    return this.endpoint.close();
  }

  private ask(path: string, parameters: Parameters, signal: AbortSignal): Promise<HttpReply> {
    return this.send(path, parameters, signal).catch((error: unknown) =>
      rethrowAfterPing(error, () => this.ping(signal), signal),
    );
  }

  private send(path: string, parameters: Parameters, signal: AbortSignal): Promise<HttpReply> {
    const form = new URLSearchParams(parameters).toString();
    const accept = 'application/json';
    if (form.length <= MAX_GET_LENGTH) {
      return this.endpoint.send(path, { query: parameters, headers: { accept }, signal, isOutage });
    }
    const headers = { accept, 'content-type': 'application/x-www-form-urlencoded' };
    return this.endpoint.send(path, { method: 'POST', body: form, headers, signal, isOutage });
  }
}
