import { describeReply, rethrowAfterPing, type HttpReply } from '@margay/http-client';
import {
  ForbiddenError,
  isMargayError,
  type CollectBatchRequest,
  type Instant,
  type Period,
} from '@margay/sdk';
import type { PrometheusEndpoint } from './endpoint';
import { isPastLimit } from './halving';
import { selector } from './promql';
import { dataOf, isOutage, seriesOf, type ResultSeries } from './reply';

export type { ResultSeries };

/** A signal, or a request that also hears of each answer, and of samples that the server passed over. */
export type Asking = AbortSignal | Pick<CollectBatchRequest, 'signal' | 'doubt' | 'progress'>;

/** Prometheus refuses a range query with more steps than this. */
export const MAX_STEPS = 11_000;

// Proxies commonly refuse a request line of more than 4 or 8 KiB.
const MAX_GET_LENGTH = 3500;
const NO_SUCH_ROUTE = [404, 405, 501];
const SHORTEST_LABEL_SEARCH_SECONDS = 86_400;
/** Two where a range includes both of its ends. */
const EDGE_PROBE = 'count_over_time(vector(1)[1s:1s])';
/** The server may be upgraded while Margay runs. */
const EDGE_TRUSTED_SECONDS = 600;

type Parameters = { readonly query: string } & Readonly<Record<string, string>>;

/** For a `catch` after `labels`: gives `fallback` behind a proxy that passes on only queries. */
export function withoutLabels<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (isMargayError(error, 'forbidden')) return fallback;
    throw error;
  };
}

/** Runs queries. A request that is too heavy rejects with an error of the kind `too-large`. */
export class PrometheusClient {
  private edge?: { readonly askedAt: Instant; readonly isClosed: boolean };

  constructor(private readonly endpoint: PrometheusEndpoint) {}

  /** The name in messages. */
  get service(): string {
    return this.endpoint.service;
  }

  async instant(query: string, time: Instant, asking: Asking): Promise<ResultSeries[]> {
    return this.read(await this.ask('query', { query, time: String(time) }, asking), 'vector', query, asking);
  }

  /** The samples that a range selector or a subquery gives at `time`. */
  async samples(query: string, time: Instant, asking: Asking): Promise<ResultSeries[]> {
    return this.read(await this.ask('query', { query, time: String(time) }, asking), 'matrix', query, asking);
  }

  /**
   * A query's value at the end of each period, in one request where the server allows it. A series may be
   * listed more than once. The periods are consecutive, of equal length, and at most {@link MAX_STEPS}.
   */
  async atEnds(query: string, periods: readonly Period[], asking: Asking): Promise<ResultSeries[]> {
    const ends = new Set(periods.map(({ end }) => end));
    const stepped = await this.stepped(query, periods, asking);
    if (stepped?.every(({ samples }) => samples.every(([time]) => ends.has(time)))) return stepped;
    const result: ResultSeries[] = [];
    for (const end of ends) {
      for (const { labels, samples } of await this.instant(query, end, asking))
        result.push({ labels, samples: samples.map(([, value]) => [end, value]) });
    }
    return result;
  }

  /**
   * The range that reaches `seconds` back and leaves out a sample exactly that old, so that neighbouring
   * periods share none. Prometheus 2 includes that sample; Prometheus 3 and VictoriaMetrics do not.
   */
  async halfOpenRange(seconds: number, signal: AbortSignal): Promise<string> {
    const now = Math.floor(Date.now() / 1000);
    if (!this.edge || now - this.edge.askedAt > EDGE_TRUSTED_SECONDS) {
      const reply = await this.ask('query', { query: EDGE_PROBE, time: String(now) }, signal);
      // For a user whom it confines, Aetos garbles a query that names no metric.
      const [probe] = reply.status === 400 ? [] : this.read(reply, 'vector', EDGE_PROBE, signal);
      this.edge = { askedAt: now, isClosed: probe?.samples[0]?.[1] === '2' };
    }
    return this.edge.isClosed ? `${seconds * 1000 - 1}ms` : `${seconds}s`;
  }

  /**
   * The names of the labels of a metric or selector, or with `label` its values, give or take a storage
   * block's time. It reads only the index. A server that refuses so long a window is asked about its later half.
   */
  async labels(
    { metric, label }: { metric?: string; label?: string },
    { begin, end }: Period,
    signal: AbortSignal,
  ): Promise<string[]> {
    const path = label === undefined ? 'labels' : `label/${encodeURIComponent(label)}/values`;
    const query = { 'match[]': metric && selector(metric), start: String(begin), end: String(end) };
    try {
      const reply = await this.endpoint.send(path, { query, signal, isOutage });
      if (reply.status === 403 || NO_SUCH_ROUTE.includes(reply.status)) {
        throw new ForbiddenError(`${this.service} does not list labels: ${describeReply(reply)}`);
      }
      const data = dataOf(reply, this.service, path);
      const found = Array.isArray(data) ? data.map(String) : [];
      if (label !== undefined || found.join() !== '__name__') return found;
      // VictoriaMetrics lists this label even where no series matches.
      const names = await this.labels({ metric, label: '__name__' }, { begin, end }, signal);
      return names.length > 0 ? found : [];
    } catch (error) {
      if (!isPastLimit(error) || end - begin <= SHORTEST_LABEL_SEARCH_SECONDS) throw error;
      return this.labels({ metric, label }, { begin: Math.floor((begin + end) / 2), end }, signal);
    }
  }

  /** Rejects unless the server answers the cheapest of queries. */
  async ping(signal: AbortSignal): Promise<void> {
    const query = 'vector(1)';
    dataOf(await this.send('query', { query }, signal), this.endpoint.service, query);
  }

  close(): Promise<void> {
    return this.endpoint.close();
  }

  private async stepped(
    query: string,
    periods: readonly Period[],
    asking: Asking,
  ): Promise<ResultSeries[] | undefined> {
    const [first, last] = [periods[0], periods.at(-1)];
    if (!first || !last || first === last) return undefined;
    const step = first.end - first.begin;
    // Subqueries and caching front ends move the steps to multiples of the step, which would shift the periods.
    if (first.end % step !== 0) return undefined;
    const span = { start: String(first.end), end: String(last.end), step: String(step) };
    const reply = await this.ask('query_range', { query, ...span }, asking);
    if (!NO_SUCH_ROUTE.includes(reply.status)) return this.read(reply, 'matrix', query, asking);
    const range = `${(last.end - first.end) * 1000 + 500}ms`;
    return this.samples(`(${query}\n)[${range}:${step}s]`, last.end, asking);
  }

  private read(reply: HttpReply, type: 'vector' | 'matrix', query: string, asking: Asking): ResultSeries[] {
    const { service } = this;
    if (!('aborted' in asking)) asking.progress?.();
    const onDropped = (note: string): void => {
      if ('aborted' in asking) return;
      const message = `${service} left samples out of a result: ${note.replace(/ \(\d+:\d+\)$/, '').slice(0, 300)}`;
      if (!asking.doubt) throw new Error(message);
      const advice = 'Bill a metric of plain numbers, such as the _sum or _count of a histogram.';
      asking.doubt({ code: 'samples-dropped', message, advice });
    };
    return seriesOf(dataOf(reply, service, query, onDropped), type, service);
  }

  private ask(path: string, parameters: Parameters, asking: Asking): Promise<HttpReply> {
    const signal = 'aborted' in asking ? asking : asking.signal;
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
