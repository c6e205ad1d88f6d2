import type { Period } from '../data/time';
import type { Metric } from './collector';

/**
 * A reason why a bill may be incomplete or wrong. The host keeps it as a notice, while rating goes
 * on. Where waiting will surely bring the right value, reject instead. A healthy source has none.
 *
 * A plugin's doubts with the same `code` and `subject` have one cause, and make one notice.
 */
export interface Doubt {
  /** The kind of cause, for scripts: up to 64 lower-case letters, digits and hyphens. */
  readonly code: string;
  /** Tells apart causes of one kind, such as a file's name or a witness's selector. */
  readonly subject?: string;
  /**
   * The cause, as a sentence for an operator. Doubts are merged under the latest message, so leave
   * scopes, times and counts to the fields below.
   */
  readonly message: string;
  /** What to do about it. */
  readonly advice: string;
  /** How many rows or values are concerned. */
  readonly count?: number;
  /** Where the first of them stands. */
  readonly place?: { readonly file: string; readonly line?: number };
  /** Whose bills are concerned. Default: every scope that was asked about. */
  readonly scopeIds?: readonly string[];
  /** The metric's `type`. Default: the metric that was asked about, or else any. */
  readonly type?: string;
  /** The time concerned. Default: all that was asked about, or else any time. */
  readonly window?: Period;
}

/** What the host is billing, for a plugin that is asked about its source as a whole. */
export interface Review<ExtraArgs = Metric['extraArgs']> {
  /** From the first period that the site bills to the last that is due. */
  readonly window: Period;
  /** For a collector, those that it reads. For any other plugin, all. */
  readonly metrics: readonly Metric<ExtraArgs>[];
  /** Every scope that the host knows. */
  readonly scopeIds: readonly string[];
  readonly signal: AbortSignal;
}

/** What is wrong with a doubt, if anything. The host treats such a doubt as a failure of its plugin. */
export function faultOfDoubt(doubt: Doubt): string | undefined {
  const { code, message, advice, subject = '', type = '', count = 0, place, scopeIds = [], window } = doubt;
  const isText = (value: unknown) => typeof value === 'string';
  const isCount = (value: unknown) => Number.isSafeInteger(value) && Number(value) >= 0;
  const rules: [holds: boolean, fault: string][] = [
    [
      isText(code) && /^[a-z0-9-]{1,64}$/.test(code),
      'a code of up to 64 lower-case letters, digits and hyphens',
    ],
    [[message, advice].every((text) => isText(text) && text !== ''), 'a message and advice'],
    [isText(subject) && isText(type), 'text as its subject and type'],
    [isCount(count), 'a whole count'],
    [!place || (isText(place.file) && isCount(place.line ?? 0)), 'a place with a file and a whole line'],
    [Array.isArray(scopeIds) && scopeIds.every(isText), 'a list of texts as its scopeIds'],
    [
      !window || ([window.begin, window.end].every(Number.isSafeInteger) && window.begin < window.end),
      'a window from a whole second to a later one',
    ],
  ];
  const broken = rules.find(([holds]) => !holds);
  return broken && `the doubt '${String(code)}' must have ${broken[1]}`;
}
