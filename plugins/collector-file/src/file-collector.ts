import type {
  ChangesRequest,
  CollectBatchRequest,
  Collector,
  CollectRequest,
  Doubt,
  Examination,
  Finding,
  Measure,
  MeasureSeries,
  PluginContext,
  Review,
  SourceChanges,
  Testimony,
  VouchRequest,
} from '@margay/sdk';
import { UsageFiles, type Usage } from '@margay/usage-file';
import { Ledger } from './ledger/ledger';
import { measure } from './measuring/measure';
import { checkRows } from './measuring/slips';
import type { ExtraArgs, Options } from './options';
import { changesSince } from './review/changes';
import { diagnoseFiles } from './review/diagnosis';
import { standingDoubts } from './review/doubts';
import { Freshness } from './review/freshness';
import { unreadMetrics } from './review/unbilled-rows';

/** What has been worked out of one state of the files. */
interface Known {
  readonly freshness: Freshness;
  readonly ledger: Ledger;
  readonly checkedMetrics: Set<string>;
  doubts?: { readonly question: string; readonly answer: Doubt[] };
}

export class FileCollector implements Collector<ExtraArgs> {
  private readonly files: UsageFiles;
  private readonly known = new WeakMap<Usage, Known>();

  constructor(
    private readonly options: Options,
    private readonly site: Pick<PluginContext, 'scopeKey' | 'periodLength' | 'database'>,
  ) {
    this.files = UsageFiles.open(options, site.scopeKey);
  }

  async collect({ scopeId, period, ...request }: CollectRequest<ExtraArgs>): Promise<Measure[]> {
    const series = await this.collectBatch({ ...request, scopeIds: [scopeId], periods: [period] });
    return series.flatMap(({ groupby, metadata, values: [value] }) =>
      value === undefined ? [] : [{ groupby, metadata, value }],
    );
  }

  async collectBatch(request: CollectBatchRequest<ExtraArgs>): Promise<MeasureSeries[]> {
    const usage = await this.files.read();
    const { freshness, checkedMetrics } = this.knownOf(usage);
    if (this.options.wait_for_updates) freshness.checkReached(request.periods);
    if (!checkedMetrics.has(request.metric.name)) checkRows(usage, request.metric.name);
    checkedMetrics.add(request.metric.name);
    return measure(usage, request);
  }

  async vouch({ metric, periods }: VouchRequest<ExtraArgs>): Promise<Testimony> {
    const { freshness, ledger } = this.knownOf(await this.files.read());
    // With the option off, the operator has said that the files are up to date.
    const stale = this.options.wait_for_updates ? freshness.gaps(metric.name, periods) : [];
    return { witnessed: true, gaps: [...stale, ...(await ledger.gaps(metric, periods))] };
  }

  async changes(request: ChangesRequest<ExtraArgs>): Promise<SourceChanges> {
    const usage = await this.files.read();
    for (const metric of request.metrics) await this.knownOf(usage).ledger.record(metric, request.signal);
    const unread = unreadMetrics(usage, request.metrics, this.options.ignore_metrics);
    return changesSince(usage, request, [...new Set(unread.map(({ metric }) => metric))]);
  }

  async doubts(review: Review<ExtraArgs>): Promise<Doubt[]> {
    const usage = await this.files.read();
    const known = this.knownOf(usage);
    const question = JSON.stringify([review.window.begin, review.metrics, review.scopeIds]);
    if (known.doubts?.question !== question) {
      const answer = await standingDoubts(usage, review, this.options, this.site.periodLength);
      known.doubts = { question, answer };
    }
    return known.doubts.answer;
  }

  async diagnose({ metrics }: Examination<ExtraArgs>): Promise<Finding[]> {
    return diagnoseFiles(await this.files.read(), metrics, this.options.ignore_metrics);
  }

  checkHealth(): Promise<void> {
    return this.files.check();
  }

  stop(): void {
    this.files.stop();
  }

  private knownOf(usage: Usage): Known {
    const known = this.known.get(usage) ?? {
      freshness: new Freshness(usage),
      ledger: new Ledger(usage, this.site.database),
      checkedMetrics: new Set(),
    };
    this.known.set(usage, known);
    return known;
  }
}
