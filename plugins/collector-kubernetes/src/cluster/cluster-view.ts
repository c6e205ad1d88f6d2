import {
  equalities,
  labelList,
  matcher,
  selector,
  type PrometheusClient,
  type ResultSeries,
} from '@margay/prometheus';
import { chunks, type Period } from '@margay/sdk';
import { LONGEST_HOLE, runsOf, type Labels, type Run } from './runs';

/** Some series of kube-state-metrics. */
export interface StateSeries {
  /** A name or a selector. */
  readonly metric: string;
  /** The label that names the object. */
  readonly object: string;
  /** The other labels that matter. */
  readonly labels?: readonly string[];
}

/** The runs of each object, by {@link ClusterView.keyOf}. */
export type States = ReadonlyMap<string, readonly Run[]>;

export interface ViewTarget {
  readonly window: Period;
  /** Undefined for all. */
  readonly namespaces?: readonly string[];
  readonly filters: Readonly<Record<string, string>>;
  readonly clusterLabel: string;
  readonly signal: AbortSignal;
  readonly progress?: () => void;
}

/** A series with a sample in every slot has no hole longer than {@link LONGEST_HOLE}. */
const SLOT = LONGEST_HOLE / 2;
/** Keeps a query below the 16 KiB that VictoriaMetrics takes. */
const NAMES_PER_QUERY = 150;

/** What Prometheus holds about some namespaces in a window. The metrics of a batch share one, and its queries. */
export class ClusterView {
  readonly window: Period;
  private readonly known = new Map<string, Promise<States>>();

  constructor(
    private readonly client: PrometheusClient,
    private readonly target: ViewTarget,
  ) {
    this.window = target.window;
  }

  clusterOf(labels: Labels): string {
    return labels[this.target.clusterLabel] ?? '';
  }

  /** Of these labels, only the cluster's. */
  clusterLabelOf(labels: Labels): Labels {
    return { [this.target.clusterLabel]: this.clusterOf(labels) };
  }

  /** Identifies the object of this name that lives beside the series with these labels. */
  keyOf(labels: Labels, object: string, name = labels[object]): string {
    return `${this.clusterOf(labels)}/${object === 'node' ? '' : labels.namespace}/${name}`;
  }

  states(series: StateSeries): Promise<States> {
    const key = JSON.stringify(series);
    if (!this.known.has(key)) this.known.set(key, this.readStates(series));
    return this.known.get(key)!;
  }

  /** Every sample of a metric or selector in `span`. */
  samples(metric: string, namespaces: readonly string[], { begin, end }: Period): Promise<ResultSeries[]> {
    return this.client.samples(`${this.select(metric, namespaces)}[${end - begin}s]`, end, this.target);
  }

  /**
   * Most objects are there throughout and never change, so one value tells all. Samples are read only for
   * the others.
   */
  private async readStates({ metric, object, labels = [] }: StateSeries): Promise<States> {
    const { client, window, target } = this;
    const { clusterLabel } = target;
    const begin = Math.floor((window.begin - LONGEST_HOLE) / SLOT) * SLOT;
    const end = Math.ceil((window.end + LONGEST_HOLE) / SLOT) * SLOT;
    const series = this.select(metric, object === 'node' ? undefined : this.target.namespaces);
    const whole = `${series}[${end - begin}s]`;
    const identity = [clusterLabel, 'namespace', object];
    const by = (names: readonly string[]): string => `by (${labelList([...new Set(names)])})`;

    const states = new Map<string, Run[]>();
    const values = await client.instant(
      `max ${by([...identity, 'uid', ...labels])} (max_over_time(${whole}))`,
      end,
      target,
    );
    if (values.length === 0) return states;
    const slots = `count_over_time(count_over_time(${series}[${SLOT}s])[${end - begin - 1}s:${SLOT}s])`;
    const restless = await client.instant(
      `count ${by(identity)} (changes(${whole}) > 0 or ${slots} < ${(end - begin) / SLOT})`,
      end,
      target,
    );
    const add = (own: Labels, runs: Run[]): void => {
      const key = this.keyOf(own, object);
      if (runs.length > 0 && !states.get(key)?.push(...runs)) states.set(key, runs);
    };
    const changing = new Set(restless.map((each) => this.keyOf(each.labels, object)));
    for (const { labels: own, samples } of values) {
      const value = Number(samples[0]![1]);
      if (value > 0 && !changing.has(this.keyOf(own, object))) add(own, [{ begin, end, value, labels: own }]);
    }
    for (const names of chunks(new Set(restless.map((each) => each.labels[object] ?? '')), NAMES_PER_QUERY)) {
      const narrowed = selector(series, [matcher(object, names)]);
      for (const each of await client.samples(`${narrowed}[${end - begin}s]`, end, target))
        if (changing.has(this.keyOf(each.labels, object))) add(each.labels, runsOf(each));
    }
    return states;
  }

  private select(metric: string, namespaces: readonly string[] | undefined): string {
    const own = namespaces ? [matcher('namespace', namespaces)] : [];
    return selector(metric, [...equalities(this.target.filters), ...own]);
  }
}
