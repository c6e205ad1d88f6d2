import {
  directEndpoint,
  halveList,
  inHalves,
  PrometheusClient,
  slices,
  type KubernetesOptions,
} from '@margay/prometheus';
import type {
  CollectBatchRequest,
  Collector,
  CollectRequest,
  Doubt,
  Examination,
  Finding,
  Measure,
  MeasureSeries,
  Period,
  PluginContext,
  Review,
  Testimony,
  VouchRequest,
} from '@margay/sdk';
import { Exporters } from './exporters';
import { Ledger } from './ledger';
import { kindOf, layoutOf, type ExtraArgs } from './metrics';
import { readLoadBalancers, readVolumes } from './object-meters';
import { PodMeter } from './pods/pod-meter';
import type { Reading } from './reading';
import { SharedViews } from './cluster/shared-views';

/** Some namespaces, or all, in some of a batch's time. */
interface Part {
  readonly namespaces?: readonly string[];
  readonly window: Period;
}

const HOUR = 3600;
/** An object that changes once has all its samples of this time read. */
const LONGEST_VIEW = 12 * HOUR;
const SHORTEST_VIEW = 600;

const METERS = {
  pod: (reading: Reading) => PodMeter.read(reading),
  persistentvolumeclaim: readVolumes,
  service: readLoadBalancers,
};

/** Bills namespaces for the time that their pods, claims and services held something. */
export class KubernetesCollector implements Collector<ExtraArgs> {
  private readonly client: PrometheusClient;
  private readonly views: SharedViews;
  private readonly exporters: Exporters;

  constructor(
    private readonly options: KubernetesOptions,
    private readonly context: Pick<PluginContext, 'scopeKey'>,
  ) {
    this.client = new PrometheusClient(directEndpoint(options));
    this.views = new SharedViews(this.client);
    this.exporters = new Exporters(this.client, options.idle_scope);
  }

  async collect({ scopeId, period, ...rest }: CollectRequest<ExtraArgs>): Promise<Measure[]> {
    const series = await this.collectBatch({ ...rest, scopeIds: [scopeId], periods: [period] });
    return series.map(({ groupby, metadata, values }) => ({ groupby, metadata, value: values[0]! }));
  }

  async collectBatch(batch: CollectBatchRequest<ExtraArgs>): Promise<MeasureSeries[]> {
    const { metric, scopeIds, periods, signal, progress } = batch;
    if (scopeIds.length === 0 || periods.length === 0) return [];
    const { idle_scope, cluster_label: clusterLabel } = this.options;
    const { object, unit } = kindOf(metric);
    const layout = layoutOf(metric, this.context.scopeKey);
    const idleScope = object === 'pod' ? scopeIds.find((id) => id === idle_scope) : undefined;
    const periodLength = periods[0]!.end - periods[0]!.begin;
    const common = { metric, layout, periodLength, idleScope, scopeIds: new Set(scopeIds) };
    const [ledger, idle] = [new Ledger(layout, periods), new Ledger(layout, periods)];
    const whole = { begin: periods[0]!.begin, end: periods.at(-1)!.end };

    await this.views.during(periods, async (viewOf) => {
      for (const { begin, end } of slices(whole, LONGEST_VIEW)) {
        const namespaces = idleScope === undefined ? scopeIds : undefined;
        await inHalves<Part, void>(
          { namespaces, window: { begin, end: Math.min(end, whole.end) } },
          halve,
          async (part) => {
            const view = viewOf({
              ...part,
              filters: metric.extraArgs.filters,
              clusterLabel,
              signal,
              progress,
            });
            // Kept apart until the part is whole, since one that is too large is read again in halves.
            const own = { ledger: new Ledger(layout, periods), idle: new Ledger(layout, periods) };
            await METERS[object]({ ...common, ...own, view, doubt: (doubt) => batch.doubt?.(doubt) });
            ledger.take(own.ledger);
            idle.take(own.idle);
          },
        );
      }
    });
    ledger.takeSurplus(idle);
    return ledger.means(unit);
  }

  vouch(request: VouchRequest<ExtraArgs>): Promise<Testimony> {
    return this.exporters.vouch(request);
  }

  doubts(review: Review<ExtraArgs>): Promise<Doubt[]> {
    return this.exporters.doubts(review);
  }

  diagnose(examination: Examination<ExtraArgs>): Promise<Finding[]> {
    return this.exporters.diagnose(examination);
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.client.ping(signal);
  }

  stop(): Promise<void> {
    return this.client.close();
  }
}

/** Time is cut at a whole minute, since request and use are compared minute by minute. */
function halve({ namespaces, window: { begin, end } }: Part): Part[] | undefined {
  const halves = namespaces && namespaces.length >= (end - begin) / HOUR ? halveList(namespaces) : undefined;
  if (halves) return halves.map((half) => ({ namespaces: half, window: { begin, end } }));
  if (end - begin <= SHORTEST_VIEW) return undefined;
  const middle = Math.round((begin + end) / 120) * 60;
  return [
    { namespaces, window: { begin, end: middle } },
    { namespaces, window: { begin: middle, end } },
  ];
}
