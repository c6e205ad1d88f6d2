import type { Instant, Period } from '@margay/sdk';

/** A run of periods of one length, the last of which ends at `end`. */
export interface Era {
  readonly end: Instant;
  readonly length: number;
  /** The first release recorded one change only, so older periods may have had yet another length. */
  readonly inferred?: boolean;
}

/** The bounds of one scope's periods: those that were rated, and those that will be. */
export class Timeline {
  /** `eras` are in order. The first reaches back without limit, and the last ends at the cursor. */
  constructor(
    readonly eras: readonly Era[],
    private readonly futureLength: number,
  ) {}

  get cursor(): Instant {
    return this.eras.at(-1)!.end;
  }

  /** The begin of the last period that was rated. */
  get lastBegin(): Instant {
    return this.periodAt(this.cursor - 1).begin;
  }

  /** Undefined from the cursor on. */
  eraAt(time: Instant): Era | undefined {
    return this.eras.find(({ end }) => time < end);
  }

  periodAt(time: Instant): Period {
    const { end: anchor, length } = this.eraAt(time) ?? { end: this.cursor, length: this.futureLength };
    const begin = anchor + Math.floor((time - anchor) / length) * length;
    return { begin, end: begin + length };
  }

  /** The first begin at or after `time`. */
  alignUp(time: Instant): Instant {
    const { begin, end } = this.periodAt(time);
    return begin === time ? begin : end;
  }

  /** How many periods begin from `first` to `last`, both included. */
  count(first: Instant, last: Instant): number {
    let count = 0;
    for (let begin = this.alignUp(first); begin <= last;) {
      const { end, length } = this.eraAt(begin) ?? { end: Infinity, length: this.futureLength };
      count += Math.floor((Math.min(last, end - 1) - begin) / length) + 1;
      begin = end;
    }
    return count;
  }

  /** The rated periods that begin in `window`, as one span for each era. */
  spansIn(window: Period): (Period & Pick<Era, 'length' | 'inferred'>)[] {
    const [first, last] = [this.alignUp(window.begin), this.alignUp(Math.min(window.end, this.cursor))];
    return this.eras
      .map((era, index) => ({
        ...era,
        begin: Math.max(first, this.eras[index - 1]?.end ?? first),
        end: Math.min(last, era.end),
      }))
      .filter(({ begin, end }) => begin < end);
  }
}
