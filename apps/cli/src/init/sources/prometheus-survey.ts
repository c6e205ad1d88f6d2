import { DAY, HOUR, now } from '@margay/core';
import {
  checkPrometheusOptions,
  directEndpoint,
  PROMETHEUS_OPTIONS,
  PrometheusClient,
  selector,
  slices,
} from '@margay/prometheus';
import { InvalidInputError, messageOf, monthOf, type Instant, type Period } from '@margay/sdk';
import { readOptions, type Inquiry } from './proposal';

/** How many hours one query looks through. */
const STRIDE = 48 * HOUR;
/** A query sees a sample for this long. */
const LOOKBACK = 300;
const SAMPLE_URL = 'http://localhost:9090';

/** The section of a Prometheus. People give the address that their browser shows. */
export function prometheusSection({ place = SAMPLE_URL, options }: Inquiry): Record<string, string> {
  if (!URL.canParse(place)) throw new InvalidInputError('the address is not a valid URL');
  const url = new URL(place);
  const root = url.pathname.replace(/\/(?:api\/v1|graph|query)?\/*$/, '');
  if (/\/(?:graph|query)\/*$/.test(url.pathname)) url.search = '';
  Object.assign(url, { pathname: `${root}/api/v1`, hash: '' });
  return { prometheus_url: url.href, ...options };
}

/** Asks a Prometheus what it holds. Most questions read only its index. */
export class PrometheusSurvey {
  private constructor(
    private readonly client: PrometheusClient,
    private readonly signal: AbortSignal,
  ) {}

  static async of<T>(inquiry: Inquiry, work: (survey: PrometheusSurvey) => Promise<T>): Promise<T> {
    const section = Object.entries(prometheusSection(inquiry)).filter(([name]) => name in PROMETHEUS_OPTIONS);
    const options = readOptions(PROMETHEUS_OPTIONS, { retries: '0', ...Object.fromEntries(section) });
    const [fault] = checkPrometheusOptions(options);
    if (fault) throw new InvalidInputError(fault);
    const client = new PrometheusClient(directEndpoint(options));
    try {
      await client.ping(inquiry.signal).catch((cause: unknown) => {
        const hint = /HTTP 40[13]/.test(messageOf(cause))
          ? 'Give credentials with --option, such as token_file=FILE. If this is Keystone, add --source openstack.'
          : 'Check the address. If it is that of Keystone, add --source openstack.';
        throw new InvalidInputError(
          `${messageOf(cause)}
${hint}`,
          { cause },
        );
      });
      return await work(new PrometheusSurvey(client, inquiry.signal));
    } finally {
      await client.close();
    }
  }

  /** The names of the labels of a metric or selector, or with `label` its values. */
  async labels(
    query: { metric?: string; label?: string },
    window: Period = { begin: 0, end: now() },
  ): Promise<string[]> {
    const found = await this.client.labels(query, window, this.signal);
    return found.filter((name) => query.label !== undefined || name !== '__name__').sort();
  }

  /** The hours to bill: up to the latest sample of any of the metrics, from the start of the month before. */
  async window(metrics: readonly string[]): Promise<Period> {
    const all = { begin: 0, end: Math.ceil(now() / HOUR) * HOUR };
    let end = 0;
    for (const metric of metrics) end = (await this.edge(metric, { ...all, begin: end }, 'last')) ?? end;
    const since = monthOf(monthOf(end - 1).begin - 1).begin;
    let begin = end;
    for (const metric of metrics)
      begin = (await this.edge(metric, { begin: since, end: begin }, 'first')) ?? begin;
    if (end === 0) throw new InvalidInputError(`Prometheus has no samples of ${metrics.join(', ')}`);
    return { begin: Math.min(begin, end - HOUR), end };
  }

  /** The same, without a first hour that the metric's samples cover only in part. */
  async wholeHours(metric: string): Promise<Period> {
    const { begin, end } = await this.window([metric]);
    const early = await this.client.instant(`count(${selector(metric)})`, begin + LOOKBACK, this.signal);
    return { begin: early.length > 0 ? begin : begin + HOUR, end };
  }

  /** The begin of the first hour with a sample, or the end of the last. */
  private async edge(metric: string, window: Period, side: 'first' | 'last'): Promise<Instant | undefined> {
    const isFirst = side === 'first';
    const isIndexed = async (part: Period) =>
      part.begin < part.end && (await this.client.labels({ metric }, part, this.signal)).length > 0;
    // A sample on the hour belongs to the hour before, which is not worth billing for it.
    const range = `[${await this.client.halfOpenRange(HOUR, this.signal)}]${isFirst ? ' offset 1s' : ''}`;
    const query = `count(count_over_time(${selector(metric)}${range}))`;
    const search = async (part: Period): Promise<Instant | undefined> => {
      // The index knows only in which blocks of storage a series is, so the samples have the last word.
      if (!(await isIndexed(part))) return undefined;
      if (part.end - part.begin <= STRIDE) {
        const found = await this.client.atEnds(query, slices(part, HOUR), this.signal);
        const ends = found.flatMap(({ samples }) => samples.map(([time]) => time));
        if (ends.length === 0) return undefined;
        return isFirst ? Math.min(...ends) - HOUR : Math.max(...ends);
      }
      const middle = part.begin + Math.ceil((part.end - part.begin) / 2 / DAY) * DAY;
      const halves = [
        { ...part, end: middle },
        { ...part, begin: middle },
      ];
      const [near, far] = isFirst ? halves : halves.reverse();
      return (await search(near!)) ?? search(far!);
    };
    return search(window);
  }
}
