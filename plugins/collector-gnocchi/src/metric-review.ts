import type { GnocchiClient } from '@margay/gnocchi';
import type { Doubt, Examination, Finding } from '@margay/sdk';
import { secondsOf, type ArchivePolicy } from './archive-policy';
import { isGlob, type ExtraArgs, type GnocchiMetric } from './extra-args';

interface ListedMetric {
  readonly archive_policy?: ArchivePolicy;
}

/** Finds the metrics that can never be billed. Gnocchi answers for them as it does for an idle scope. */
export class MetricReview {
  /** What was sound once is not asked about again. */
  private readonly sound = new Set<string>();

  constructor(
    private readonly client: GnocchiClient,
    private readonly periodLength: number,
  ) {}

  async doubts(metrics: readonly GnocchiMetric[], signal: AbortSignal): Promise<Doubt[]> {
    const doubts: Doubt[] = [];
    for (const metric of metrics) {
      const { name, type, extraArgs } = metric;
      // A custom query need not read the metric that it is named after.
      const isRead = !extraArgs.custom_query || extraArgs.custom_query.includes('METRIC_NAME');
      if (this.sound.has(type) || isGlob(name) || !isRead) continue;
      const reply = await this.client.request({
        path: 'metric',
        query: { name, limit: '1' },
        signal,
        mayBeForbidden: true,
      });
      if (reply.status !== 200) continue;
      const fault = this.faultOf(metric, (JSON.parse(reply.text) as ListedMetric[])[0]);
      if (fault) doubts.push({ ...fault, subject: name, type });
      else this.sound.add(type);
    }
    return doubts;
  }

  async diagnose({ metrics, usage, signal }: Examination<ExtraArgs>): Promise<Finding[]> {
    const estimated = metrics.filter(
      ({ type, extraArgs: args }) =>
        !args.counter &&
        [args.aggregation_method, args.re_aggregation_method].some((method) => method.startsWith('rate:')) &&
        usage.some(({ frame }) => frame.points(type).length > 0),
    );
    return [
      ...(await this.doubts(metrics, signal)).map(({ code, message, advice }): Finding => ({
        severity: 'problem',
        code,
        message,
        advice,
      })),
      ...estimated.map(({ name }): Finding => ({
        severity: 'warning',
        code: 'counter-estimated',
        message: `'${name}' is rated with a rate: method, which turns a counter's reset into a negative quantity.`,
        advice: 'For its exact growth in each period, set counter: true in its extra_args.',
      })),
    ];
  }

  private faultOf({ name, extraArgs }: GnocchiMetric, listed: ListedMetric | undefined): Doubt | undefined {
    if (!listed) {
      const message = `Gnocchi has no metric '${name}' on any resource.`;
      const advice = 'Check its name, and that Ceilometer sends it. If nobody uses it, accept the notice.';
      return { code: 'unknown-metric', message, advice };
    }
    const fits = listed.archive_policy?.definition.some(
      ({ granularity }) => this.periodLength % secondsOf(granularity) === 0,
    );
    if (!extraArgs.counter || fits !== false) return undefined;
    const message = `No granularity of the counter '${name}' divides a period, so its growth is not billed.`;
    return { code: 'counter-too-coarse', message, advice: 'Give it an archive policy with a finer one.' };
  }
}
