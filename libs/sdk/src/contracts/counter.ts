import type { Period } from '../data/time';
import { field } from '../fields/field';
import type { Doubt } from './doubt';

/** The `extra_args` of a collector that can bill a counter's growth. Spread them into its own. */
export const COUNTER_EXTRA_ARGS = {
  counter: field.boolean({
    default: false,
    description: 'The metric only grows, or starts again from zero: bill its growth in each period.',
  }),
  counter_max_gap: field.integer({
    default: 86_400,
    min: 1,
    max: 366 * 86_400,
    description: "Seconds between two of a counter's samples up to which the growth between them is billed.",
  }),
  counter_start: field.choice(['auto', 'zero', 'first'], {
    default: 'auto',
    description:
      'Whether a new series grew from zero or only from its first sample; auto takes zero where the source saw it begin.',
  }),
};

/** For growth in `window` that was not billed, because it ended a hole longer than `counter_max_gap`. */
export function counterGapDoubt(metric: { readonly name: string }, scopeId: string, window: Period): Doubt {
  return {
    code: 'counter-gap',
    subject: metric.name,
    message: `The counter '${metric.name}' grew during a hole longer than counter_max_gap. That growth is not billed.`,
    advice: 'To bill it in the period that ends the hole, raise counter_max_gap in its extra_args.',
    scopeIds: [scopeId],
    window,
  };
}
