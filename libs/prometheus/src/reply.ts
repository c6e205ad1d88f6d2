import { describeReply, type HttpReply } from '@margay/http-client';
import { InvalidInputError, isRecord, TooLargeError, UnavailableError } from '@margay/sdk';

/** One series of a result. Values are text in the reply, so they keep every digit. */
export interface ResultSeries {
  readonly labels: Readonly<Record<string, string>>;
  readonly samples: readonly (readonly [time: number, value: string])[];
}

/** How each server says that a smaller query may succeed. */
const TOO_HEAVY = [
  // Prometheus
  /too many samples|exceeded (the )?max/i,
  // Thanos, Mimir and Cortex
  /limit (was |\d+ )?(exceeded|reached|violated)|exceeds the limit|hit the max/i,
  // VictoriaMetrics
  /cannot (select|process) more than|number of (matching|unique)[a-z ]* exceeds|not enough memory for processing/,
  /too many points for|too long query|timeout exceeded/,
];
/** A store behind Thanos is down, whichever scope is asked for. */
const STORE_DOWN = /code = Unavailable|no StoreAPIs matched/i;
/** Notes that say nothing was left out. */
const HARMLESS = /might not be a counter|fixed for monotonicity/;
const INFO = 'PromQL info:';
const TOO_LONG_STATUSES = [405, 413, 414, 431];

/** Prometheus answers 503 both while it starts and when one query runs out of time. */
export function isOutage(reply: HttpReply): boolean {
  if (reply.status !== 503) return reply.status === 429 || reply.status === 502;
  return !['timeout', 'canceled'].includes(String(bodyOf(reply)?.errorType));
}

/**
 * The `data` of a successful reply that is not partial; anything else throws. `onDropped` hears of samples
 * that the query itself passed over, which asking again does not bring.
 */
export function dataOf(
  reply: HttpReply,
  service: string,
  query: string,
  onDropped?: (note: string) => void,
): unknown {
  const body = bodyOf(reply);
  const about = `the query ${abridge(query)}`;
  if (reply.status !== 200 || body?.status !== 'success') throw refusal(reply, body, service, about);
  // Some versions put the infos among the warnings.
  const notes = [body.warnings ?? []].flat().map(String);
  const warnings = notes.filter((text) => !text.startsWith(INFO));
  const infos = [...notes.filter((text) => text.startsWith(INFO)), ...[body.infos ?? []].flat().map(String)];
  for (const info of infos) if (!HARMLESS.test(info)) onDropped?.(info);
  if (warnings.length === 0 && body.isPartial !== true) return body.data;
  const reason = warnings.join('; ').slice(0, 400) || 'it is marked as partial';
  throw new Error(`${service} may have left data out of its reply to ${about}: ${reason}`);
}

function refusal(
  reply: HttpReply,
  body: Record<string, unknown> | undefined,
  service: string,
  about: string,
): Error {
  const { status } = reply;
  if (status === 401 || status === 403) {
    return new UnavailableError(`${service} refused the credentials: HTTP ${status} from ${reply.url}`);
  }
  if (typeof body?.error === 'string' && status !== 404) {
    const message = `${service} could not answer ${about}: ${abridge(body.error)}`;
    if (isTooHeavy(body.error) || body.errorType === 'timeout') return new TooLargeError(message);
    return STORE_DOWN.test(body.error) ? new UnavailableError(message) : new InvalidInputError(message);
  }
  // Query front ends pass some refusals on as plain text.
  if (TOO_LONG_STATUSES.includes(status) || (status >= 400 && isTooHeavy(reply.text))) {
    return new TooLargeError(`${service} did not take ${about}: ${describeReply(reply)}`);
  }
  if (status === 404 || status < 400) {
    return new UnavailableError(
      `this is not the API of ${service}, whose URL usually ends in /api/v1: ${describeReply(reply)}`,
    );
  }
  return new Error(`${service} could not answer ${about}: ${describeReply(reply)}`);
}

/** Keeps both ends, since VictoriaMetrics repeats the whole query before it gives its reason. */
function abridge(text: string): string {
  return text.length > 600 ? `${text.slice(0, 300)}...${text.slice(-300)}` : text;
}

function isTooHeavy(text: string): boolean {
  return TOO_HEAVY.some((pattern) => pattern.test(text));
}

export function seriesOf(data: unknown, type: 'vector' | 'matrix', service: string): ResultSeries[] {
  const malformed = (reason: string): Error => new Error(`${service} gave a result that ${reason}`);
  if (!isRecord(data) || data.resultType !== type || !Array.isArray(data.result)) {
    throw malformed(`is not a ${type} of labelled series`);
  }
  return data.result.map((item: unknown) => {
    if (!isRecord(item) || !isRecord(item.metric)) throw malformed('has a series without labels');
    if (item.histogram ?? item.histograms) throw malformed('holds histograms, which are not quantities');
    const samples = type === 'vector' ? [item.value] : item.values;
    if (!Array.isArray(samples) || !samples.every(isSample)) throw malformed('has a malformed sample');
    return { labels: Object.setPrototypeOf(item.metric, null) as ResultSeries['labels'], samples };
  });
}

function isSample(sample: unknown): sample is [number, string] {
  return Array.isArray(sample) && typeof sample[0] === 'number' && typeof sample[1] === 'string';
}

function bodyOf({ text }: HttpReply): Record<string, unknown> | undefined {
  try {
    const body: unknown = JSON.parse(text);
    return isRecord(body) ? body : undefined;
  } catch {
    return undefined;
  }
}
