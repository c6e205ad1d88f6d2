import { oneOf, type Call, type GnocchiClient } from '@margay/gnocchi';
import { describeReply } from '@margay/http-client';
import {
  formatTime,
  parseTime,
  type Gap,
  type Instant,
  type Period,
  type PluginContext,
  type VouchRequest,
} from '@margay/sdk';
import { retentionOf, type ArchivePolicy, type Retention } from './archive-policy';
import { isGlob, nameMatcher, type ExtraArgs, type GnocchiMetric } from './extra-args';

interface ListedMetric {
  readonly id: string;
  readonly name: string | null;
  readonly resource_id?: string | null;
  readonly resource?: { readonly id: string } | null;
}

/** A policy, as far as one definition reads it. */
interface Archive extends Retention {
  readonly policy: ArchivePolicy;
}

/** A metric that may have lost the buckets that begin in this time. */
interface Witness extends Period {
  readonly id: string;
}

const DAY = 86_400;
const METRICS_LISTED = 900;
const MAX_LOOK_UPS = 40;
const KEPT_SECONDS = 600;

/**
 * Tells which time an archive policy has expired. Gnocchi counts the timespan back from each metric's latest
 * measure, and deletes late, so age alone proves nothing. The oldest resources that still report are asked.
 */
export class Expiry {
  private readonly known = new Map<string, unknown>();
  private knownSince = 0;

  constructor(
    private readonly client: GnocchiClient,
    private readonly context: Pick<PluginContext, 'periodLength' | 'now'>,
  ) {}

  async gaps({ metric, periods, signal }: VouchRequest<ExtraArgs>): Promise<Gap[]> {
    if (periods.length === 0) return [];
    const window = { begin: periods[0]!.begin, end: periods.at(-1)!.end };
    const day = window.begin - (window.begin % DAY);
    const gaps: Gap[] = [];
    const policies = await this.kept([], () => this.list<ArchivePolicy>({ path: 'archive_policy', signal }));
    for (const policy of policies) {
      const retention = retentionOf(policy, metric.extraArgs, this.context.periodLength);
      if (!retention || window.begin + retention.timespan > this.context.now()) continue;
      const archive = { ...retention, policy };
      const witnesses = await this.kept([metric.name, metric.extraArgs, policy.name, day], () =>
        this.witnesses(metric, archive, day, signal),
      );
      for (const witness of witnesses) {
        const begin = Math.max(window.begin, witness.begin);
        if (begin >= Math.min(window.end, witness.end)) continue;
        const [first = Infinity] = await this.buckets(witness.id, archive, signal, window);
        const end = Math.min(window.end, witness.end, first);
        if (begin < end) gaps.push(gapOf(metric, archive, { begin, end }));
      }
    }
    return gaps;
  }

  /** Among the resources that lived long enough to lose the time from `since` on. */
  private async witnesses(
    metric: GnocchiMetric,
    archive: Archive,
    since: Instant,
    signal: AbortSignal,
  ): Promise<Witness[]> {
    const { policy, granularity, timespan } = archive;
    const name = isGlob(metric.name) ? undefined : metric.name;
    const matches = nameMatcher(metric.name);
    const metricIds = new Map<string, string>();
    for (const listed of await this.metrics({ name, archive_policy_name: policy.name }, signal)) {
      const resourceId = listed.resource_id ?? listed.resource?.id;
      if (resourceId && matches(listed.name ?? '')) metricIds.set(resourceId, listed.id);
    }
    if (metricIds.size === 0) return [];
    const lasted = {
      or: [{ '=': { ended_at: null } }, { '>=': { ended_at: formatTime(since + timespan) } }],
    };
    const resources = await this.list<{ id: string; started_at: string }>({
      path: `search/resource/${encodeURIComponent(metric.extraArgs.resource_type)}`,
      query: { sort: 'started_at:asc', limit: String(MAX_LOOK_UPS), attrs: ['id', 'started_at'] },
      body: { and: [oneOf('id', [...metricIds.keys()]), lasted] },
      signal,
    });
    const witnesses: Witness[] = [];
    for (const resource of resources) {
      const id = metricIds.get(resource.id)!;
      const buckets = await this.buckets(id, archive, signal);
      const [first, last] = [buckets[0], buckets.at(-1)];
      if (first === undefined || last === undefined) continue;
      const end = last + granularity - timespan;
      const started = Math.floor(Date.parse(resource.started_at) / 1000);
      // Measures that were loaded afterwards are older than their resource, and may have begun at any time.
      const begin = first <= end && first + granularity <= started ? 0 : started;
      if (end > Math.max(begin, witnesses.at(-1)?.end ?? since)) witnesses.push({ id, begin, end });
      // No younger resource has lost more.
      if (last + granularity + DAY > this.context.now()) break;
    }
    return witnesses;
  }

  /** A page may be shorter than was asked for, since the server has a `max_limit`. */
  private async metrics(filter: Call['query'], signal: AbortSignal): Promise<ListedMetric[]> {
    const found: ListedMetric[] = [];
    while (found.length < METRICS_LISTED) {
      const paging = {
        sort: 'id:asc',
        marker: found.at(-1)?.id,
        limit: String(METRICS_LISTED - found.length),
      };
      const page = await this.list<ListedMetric>({ path: 'metric', query: { ...filter, ...paging }, signal });
      if (page.length === 0) break;
      found.push(...page);
    }
    return found;
  }

  /** The begins of those that can be read, in order. */
  private async buckets(
    id: string,
    { policy, granularity }: Archive,
    signal: AbortSignal,
    window?: Period,
  ): Promise<Instant[]> {
    const query = {
      // Unlike a rate, the others have a bucket from the first measure on.
      aggregation:
        policy.aggregation_methods.find((name) => !name.startsWith('rate:')) ?? policy.aggregation_methods[0],
      granularity: String(granularity),
      ...(window && { start: formatTime(window.begin), stop: formatTime(window.end) }),
    };
    const rows = await this.list<[string]>({
      path: `metric/${encodeURIComponent(id)}/measures`,
      query,
      signal,
    });
    return rows.map(([time]) => parseTime(time));
  }

  /** Empty for what is gone or not ours to see. */
  private async list<T>(call: Call): Promise<T[]> {
    const reply = await this.client.request({ ...call, mayBeForbidden: true });
    if (reply.status === 403 || reply.status === 404) return [];
    if (reply.status === 200 && reply.text.startsWith('[')) return JSON.parse(reply.text) as T[];
    throw new Error(`Gnocchi does not show what it has expired: ${describeReply(reply)}`);
  }

  /** The batches of a catch-up ask the same. */
  private async kept<T>(question: unknown[], ask: () => Promise<T>): Promise<T> {
    if (this.context.now() - this.knownSince > KEPT_SECONDS) {
      this.known.clear();
      this.knownSince = this.context.now();
    }
    const key = JSON.stringify(question);
    const answer = (this.known.get(key) as T | undefined) ?? (await ask());
    this.known.set(key, answer);
    return answer;
  }
}

function gapOf({ name }: GnocchiMetric, { policy, granularity, timespan }: Archive, window: Period): Gap {
  const kept = timespan % DAY === 0 && timespan > DAY ? `${timespan / DAY} days` : `${timespan} s`;
  return {
    code: 'source-expired',
    subject: `${name} ${policy.name}`,
    message: `Gnocchi no longer has this time of '${name}': the archive policy '${policy.name}' keeps buckets of ${granularity} s for ${kept}.`,
    advice:
      'Push the missing charges if you have another record of them, and accept this notice. For the future, lengthen the timespan.',
    window,
  };
}
