import type { GnocchiClient } from '@margay/gnocchi';
import { describeReply, type HttpReply } from '@margay/http-client';
import {
  formatTime,
  isRecord,
  parseTime,
  type Gap,
  type Instant,
  type Period,
  type Testimony,
  type VouchRequest,
} from '@margay/sdk';
import { mayRead, type ExtraArgs } from './extra-args';

/** A metric with measures that metricd has not processed. */
interface Waiting {
  readonly name: string;
  /** How many times measures were posted since. */
  readonly posts: number;
  /** The start of its latest bucket, or of the window if it has none there. */
  readonly readableUntil: Instant;
  /** metricd has already processed measures from after the window. */
  readonly isPast: boolean;
}

type Survey =
  { readonly waiting: readonly Waiting[]; readonly isWhole: boolean } | { readonly refusal: HttpReply };

/** The metrics that have waited longest stand for the whole backlog. */
const SAMPLE_SIZE = 8;
const MAX_LOOK_UPS = 40;
const NOT_FOR_US = [403, 404, 405];

/**
 * Tells whether measures of some time still wait for metricd. A busy Gnocchi always has a backlog, and
 * does not say how old it is, so this looks at how far the waiting metrics can be read.
 */
export class Backlog {
  private readonly surveys = new WeakMap<object, Promise<Survey>>();
  /** Measures of a deleted metric can stay in the backlog for good. */
  private deleted = new Set<string>();

  constructor(private readonly client: GnocchiClient) {}

  async vouch({ metric, periods, batch, signal }: VouchRequest<ExtraArgs>): Promise<Testimony> {
    if (periods.length === 0) return { witnessed: true, gaps: [] };
    const window = { begin: periods[0]!.begin, end: periods.at(-1)!.end };
    if (!this.surveys.has(batch)) this.surveys.set(batch, this.survey(window, signal));
    const survey = await this.surveys.get(batch)!;
    if ('refusal' in survey) return unknownBacklog(survey.refusal, window);

    const isWorking = survey.waiting.some(({ isPast }) => isPast);
    // While metricd works, a single post is that of a metric which is new or was silent.
    const behind = survey.waiting.filter(
      ({ name, posts, isPast }) =>
        !isPast && (mayRead(metric, name) ? posts > 1 || !isWorking : !survey.isWhole && !isWorking),
    );
    if (behind.length === 0) return { witnessed: true, gaps: [] };
    const begin = survey.isWhole ? Math.min(...behind.map((each) => each.readableUntil)) : window.begin;
    const gap: Gap = {
      code: 'source-behind',
      message: 'Gnocchi holds measures that metricd has not processed, so usage may be missing.',
      advice:
        "Check that gnocchi-metricd runs; 'gnocchi status' shows its backlog. The usage is billed once it has caught up.",
      window: { begin, end: window.end },
    };
    return { witnessed: true, gaps: [gap] };
  }

  private async survey(window: Period, signal: AbortSignal): Promise<Survey> {
    const reply = await this.get('status', { details: 'true' }, signal);
    const storage = objectOf(reply)?.storage;
    if (!isRecord(storage) || !isRecord(storage.measures_to_process)) return { refusal: reply };
    const posts = storage.measures_to_process;
    this.deleted = new Set([...this.deleted].filter((id) => id in posts));
    const ids = Object.keys(posts)
      .filter((id) => !this.deleted.has(id) && Number(posts[id]) > 0)
      .sort((one, other) => Number(posts[other]) - Number(posts[one]));
    const waiting: Waiting[] = [];
    let seen = 0;
    for (const id of ids.slice(0, MAX_LOOK_UPS)) {
      if (waiting.length === SAMPLE_SIZE) break;
      const progress = await this.progressOf(id, window, signal);
      if (progress) waiting.push({ ...progress, posts: Number(posts[id]) });
      else this.deleted.add(id);
      seen++;
    }
    return { waiting, isWhole: seen === ids.length };
  }

  /** Undefined for a metric that has been deleted. */
  private async progressOf(
    id: string,
    window: Period,
    signal: AbortSignal,
  ): Promise<Omit<Waiting, 'posts'> | undefined> {
    const path = `metric/${encodeURIComponent(id)}`;
    const reply = await this.get(path, {}, signal);
    if (reply.status === 404) return undefined;
    const { name, archive_policy: policy } = objectOf(reply) ?? {};
    const [aggregation] = isRecord(policy) ? [policy.aggregation_methods].flat().map(String).sort() : [];
    const query = { aggregation, start: formatTime(window.begin) };
    const measures = await this.get(`${path}/measures`, query, signal);
    const rows = (measures.status === 200 ? JSON.parse(measures.text) : []) as [string, number][];
    // The finest granularity comes last.
    const [time, granularity = 0] = rows.at(-1) ?? [];
    const latest = time === undefined ? window.begin : parseTime(time);
    return {
      name: String(name),
      readableUntil: Math.max(window.begin, latest),
      isPast: latest + granularity > window.end,
    };
  }

  private get(path: string, query: Record<string, string | undefined>, signal: AbortSignal) {
    return this.client.request({ path, query, signal, mayBeForbidden: true });
  }
}

function objectOf({ status, text }: HttpReply): Record<string, unknown> | undefined {
  return status === 200 && text.startsWith('{') ? (JSON.parse(text) as Record<string, unknown>) : undefined;
}

function unknownBacklog(reply: HttpReply, window: Period): Testimony {
  const message = `Gnocchi does not show its backlog: ${describeReply(reply)}`;
  if (NOT_FOR_US.includes(reply.status)) {
    const advice = `${message}. Give Margay's user the admin role, or let Gnocchi's policy allow it 'get status'.`;
    return { witnessed: false, advice };
  }
  const advice = "Look for the cause in the log of Gnocchi's API. The time is looked at again.";
  return { witnessed: true, gaps: [{ code: 'backlog-unknown', message, advice, window }] };
}
