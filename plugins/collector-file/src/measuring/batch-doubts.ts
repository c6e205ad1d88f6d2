import type { Doubt, Period } from '@margay/sdk';
import type { Row } from './series';

type Cause = Pick<Doubt, 'code' | 'subject' | 'message' | 'advice'>;

/** Counts the rows of one scope that share a cause, so that each cause is reported once. */
export class RowDoubts {
  private readonly byCause = new Map<string, Doubt & { count: number; window: Period }>();

  constructor(private readonly scopeId: string) {}

  add(cause: Cause, { series, line }: Row, { begin, end }: Period): void {
    const key = `${cause.code} ${cause.subject}`;
    const known = this.byCause.get(key);
    const place = { file: series.holding.version.file, line };
    if (known) {
      known.count++;
      known.window = { begin: Math.min(known.window.begin, begin), end: Math.max(known.window.end, end) };
    } else
      this.byCause.set(key, { ...cause, place, count: 1, window: { begin, end }, scopeIds: [this.scopeId] });
  }

  all(): Iterable<Doubt> {
    return this.byCause.values();
  }
}

export function noValue(metric: string): Cause {
  return {
    code: 'row-without-value',
    subject: metric,
    message: `Rows of '${metric}' are not billed, because they hold no number.`,
    advice:
      'Fill them in, or give the metric an extra_args.value_column. To bill each row as 1, use the method count.',
  };
}

export function twinRows(one: string, other: string): Cause {
  return {
    code: 'repeated-rows',
    subject: `${one} ${other}`,
    message: `Rows of ${other} are also in ${one}, and are billed twice.`,
    advice:
      'If they are the same usage, set id_columns or remove the older file, and then reprocess that time.',
  };
}

export function counterGap(metric: string): Cause {
  return {
    code: 'counter-gap',
    subject: metric,
    message: `The counter '${metric}' grew between two rows that are too far apart, and that growth is not billed.`,
    advice: 'Add the missing rows, or raise extra_args.counter_max_gap.',
  };
}
