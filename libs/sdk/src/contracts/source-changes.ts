import type { Period } from '../data/time';
import type { Metric } from './collector';
import type { Review } from './doubt';

export interface ChangesRequest<ExtraArgs = Metric['extraArgs']> extends Review<ExtraArgs> {
  /** The last `bookmark` whose changes the host has recorded, in any process. Undefined at first. */
  readonly since: string | undefined;
}

/** Time for which the source may now give other usage than it did. */
export interface SourceChange {
  readonly window: Period;
  /** Default: every scope. */
  readonly scopeIds?: readonly string[];
}

export interface SourceChanges {
  /** Naming too much, or time that is not rated yet, costs only work. With no `since`, name all. */
  readonly changes: readonly SourceChange[];
  /** The state of the source, such as its files' sizes and times: any text of up to 8 MiB. */
  readonly bookmark: string;
}
