/** One line of the table. A line without a target is only reported. */
export interface Line {
  readonly measure: string;
  readonly figures: string;
  readonly result?: string;
  readonly target?: string;
  readonly met?: boolean;
}

export const MOST_MEGABYTES = 500;
/** How much more memory still counts as flat. */
export const FLAT = 1.25;

export const whole = (value: number) => Math.round(value).toLocaleString('en');
export const s = (seconds: number) => `${seconds.toFixed(1)} s`;
export const ms = (seconds: number) => `${(seconds * 1000).toFixed(seconds < 0.1 ? 1 : 0)} ms`;
export const times = (ratio: number, unit = 'x') => `${ratio.toFixed(ratio < 5 ? 2 : 1)}${unit}`;
export const atLeast = (ratio: number, least: number) => ({
  result: times(ratio),
  target: `at least ${least}x`,
  met: ratio >= least,
});
export const atMost = (ratio: number, most: number, unit = 'x') => ({
  result: times(ratio, unit),
  target: `at most ${most}${unit}`,
  met: ratio <= most,
});
export const under = (seconds: number, limit: number) => ({
  result: ms(seconds),
  target: `under ${ms(limit)}`,
  met: seconds < limit,
});
