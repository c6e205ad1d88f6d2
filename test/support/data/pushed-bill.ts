import { formatTime, parseTime } from '@margay/sdk';

const BEGIN = parseTime('2024-01-01T00:00:00Z');

export const JANUARY = 'begin=2024-01-01T00:00:00Z&end=2024-02-01T00:00:00Z';

export function point(qty: string, price: string, groupby: object, metadata: object = {}) {
  return { vol: { unit: 'GiB', qty }, rating: { price }, groupby, metadata };
}

/** The frame of the given hour, counted from the first of January 2024. */
export function hourFrame(hour: number, usage: Record<string, object[]>) {
  const begin = BEGIN + hour * 3600;
  return { period: { begin: formatTime(begin), end: formatTime(begin + 3600) }, usage };
}
