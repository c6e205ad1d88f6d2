import type { Period } from '../data/time';
import type { Metric } from './collector';
import type { ScopedFrame } from './storage-driver';

/** One reason why a bill is, or will be, empty or wrong. */
export interface Finding {
  /** A problem surely loses charges or makes wrong ones. A warning may be intended. */
  readonly severity: 'problem' | 'warning';
  /** The kind of cause, for scripts, such as `unknown-metric`. */
  readonly code: string;
  /** What was seen, as a sentence for an operator. */
  readonly message: string;
  /** What to do about it. */
  readonly advice: string;
}

/** What `margay doctor` has found out before it asks the plugins. */
export interface Examination<ExtraArgs = Metric['extraArgs']> {
  /** From the first period to be billed to the last that is due. */
  readonly window: Period;
  /** For a collector, those that it reads. For any other plugin, all. */
  readonly metrics: readonly Metric<ExtraArgs>[];
  /** What the fetcher listed. */
  readonly scopeIds: readonly string[];
  /** A sample of unrated usage, from all over the window. */
  readonly usage: readonly ScopedFrame[];
  readonly signal: AbortSignal;
}
