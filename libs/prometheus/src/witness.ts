import {
  chunks,
  field,
  type Gap,
  type Instant,
  type Period,
  type Testimony,
  type Values,
  type VouchRequest,
} from '@margay/sdk';
import { MAX_STEPS, withoutLabels, type PrometheusClient, type ResultSeries } from './client';
import { halveList, inHalves, isPastLimit } from './halving';
import { matcher, selector } from './promql';
import { allAround, joined, MEMORY_SECONDS, slices } from './spans';

/** The `extra_args` that choose a metric's witness. */
export const WITNESS_EXTRA_ARGS = {
  witness: field.text({
    description: 'Series that are not zero while this metric is being recorded; empty for none. Default: up.',
  }),
  witness_max_gap: field.integer({
    min: 1,
    description:
      'Seconds for which the witness may be silent. Default: a period, or less for time_weighted_avg.',
  }),
};

type Request = Omit<VouchRequest, 'metric'>;

/** What a witness recorded, by the ends of slices of time. */
interface Account {
  readonly slices: readonly Period[];
  readonly alive: ReadonlySet<Instant>;
  /** The targets, by `job` and `instance`, that were zero throughout a slice. */
  readonly down: readonly ResultSeries[];
}

const DEFAULT_WITNESS = 'up';

/** Tells an outage from idleness, by series that are there whether or not anything is used. */
export class Witnesses {
  private readonly accounts = new WeakMap<object, Map<string, Promise<Account>>>();
  private hasDefault = false;

  constructor(private readonly client: PrometheusClient) {}

  /** `sources` are the metrics or selectors that the usage is read from. One query serves a batch's metrics. */
  async vouch(
    { witness: named, witness_max_gap: silence }: Values<typeof WITNESS_EXTRA_ARGS>,
    sources: readonly string[],
    request: Request,
  ): Promise<Testimony> {
    const [first, last] = [request.periods[0], request.periods.at(-1)];
    if (named === '' || !first || !last) return { witnessed: true, gaps: [] };
    const { service } = this.client;
    const witness = named ?? DEFAULT_WITNESS;
    const window = { begin: first.begin, end: last.end };
    let account: Account;
    try {
      account = await this.accountOf(witness, window, silence ?? first.end - first.begin, request);
    } catch (error) {
      if (!isPastLimit(error)) throw error;
      const advice = `'${witness}' has too many series for ${service} to read. Name fewer in extra_args.witness.`;
      return { witnessed: false, advice };
    }
    if (named === undefined && !(await this.defaultExists(account, window, request.signal))) {
      const advice =
        `${service} has no series '${witness}'. In each metric's extra_args.witness, name a series that is ` +
        'there, and not zero, whenever the metric is being recorded.';
      return { witnessed: false, advice };
    }
    const silent = joined(account.slices.filter(({ end }) => !account.alive.has(end))).map((gap) => ({
      code: 'source-silent',
      subject: witness,
      message: `${service} cannot vouch for this time: '${witness}' is absent or zero, so usage may be missing.`,
      advice:
        'The server or the exporter was down, or the time is past its retention. Samples that are loaded ' +
        'later are billed. If there are none, accept the notice.',
      window: gap,
    }));
    return {
      witnessed: true,
      gaps: [...silent, ...(await this.deadExporters(witness, account, sources, request))],
    };
  }

  private accountOf(witness: string, window: Period, silence: number, request: Request): Promise<Account> {
    const shared = this.accounts.get(request.batch) ?? new Map<string, Promise<Account>>();
    this.accounts.set(request.batch, shared);
    const key = JSON.stringify([witness, window, silence]);
    if (!shared.has(key)) shared.set(key, this.read(witness, window, silence, request));
    return shared.get(key)!;
  }

  private async read(witness: string, window: Period, silence: number, request: Request): Promise<Account> {
    const { periods, signal } = request;
    const length = periods[0]!.end - periods[0]!.begin;
    // Slices divide a period, so that the verdict on it does not depend on the batch.
    let step = Math.min(silence, length);
    while (length % step !== 0) step--;
    const highest = `max_over_time(${selector(witness)}[${await this.client.halfOpenRange(silence, signal)}])`;
    const query = `count(${highest} != 0) or (max by (job, instance) (${highest}) == 0)`;
    const account = { slices: slices(window, step), alive: new Set<Instant>(), down: [] as ResultSeries[] };
    for (const part of chunks(account.slices, MAX_STEPS)) {
      const results = await inHalves<readonly Period[], ResultSeries[]>(part, halveList, (half) =>
        this.client.atEnds(query, half, signal),
      );
      for (const series of results.flat()) {
        if (series.labels.job ?? series.labels.instance) account.down.push(series);
        else for (const [time, count] of series.samples) if (count !== '0') account.alive.add(time);
      }
    }
    return account;
  }

  /** A server that is only written to has no `up` at any time, which is not an outage. */
  private async defaultExists({ alive }: Account, window: Period, signal: AbortSignal): Promise<boolean> {
    this.hasDefault ||=
      alive.size > 0 ||
      (
        await this.client
          .labels({ metric: DEFAULT_WITNESS }, allAround(window), signal)
          .catch(withoutLabels([]))
      ).length > 0;
    return this.hasDefault;
  }

  /** A target that is down matters only if the usage has come from it. */
  private async deadExporters(
    witness: string,
    { slices: all, alive, down }: Account,
    sources: readonly string[],
    { signal }: Request,
  ): Promise<Gap[]> {
    if (down.length === 0) return [];
    const lately = { begin: all[0]!.begin - MEMORY_SECONDS, end: all.at(-1)!.end };
    const valuesOf = async (label: string, matchers: string[]): Promise<Set<string>> => {
      const asked = sources.map((source) =>
        this.client
          .labels({ metric: selector(source, matchers), label }, lately, signal)
          .catch(withoutLabels<string[]>([])),
      );
      return new Set((await Promise.all(asked)).flat());
    };
    const gaps: Gap[] = [];
    for (const job of await valuesOf('job', [])) {
      const targets = down.filter(({ labels }) => labels.job === job);
      if (targets.length === 0) continue;
      const instances = await valuesOf('instance', [matcher('job', [job])]);
      const suppliers = targets.filter(({ labels }) => !labels.instance || instances.has(labels.instance));
      const times = new Set(suppliers.flatMap(({ samples }) => samples.map(([time]) => time)));
      const ofJob = selector(witness, [matcher('job', [job])]);
      for (const window of joined(all.filter(({ end }) => times.has(end) && alive.has(end)))) {
        gaps.push({
          code: 'exporter-down',
          subject: job,
          message: `${this.client.service} could not scrape an exporter of the job '${job}', so usage may be missing.`,
          advice: `The query ${ofJob} == 0 shows which. If it may be down without loss, name other series in extra_args.witness.`,
          window,
        });
      }
    }
    return gaps;
  }
}
