/** How long to wait after `failures` failures in a row: `first`, doubled for each further one, up to `longest`. */
export function backOff(failures: number, first: number, longest = Infinity): number {
  // The exponent is bounded so that the result stays finite, also for a `first` of 0.
  return Math.min(first * 2 ** Math.min(Math.max(failures - 1, 0), 30), longest);
}
