import type { ResultSeries } from '@margay/prometheus';
import { holdOf } from '../cluster/runs';

/** The longest time between two of cAdvisor's samples for which the use in between is taken as known. */
export const LONGEST_STEP = 330;

/** A container's use over time: `levels[i]` from `times[i]` to `times[i + 1]`, NaN where it is not known. */
export class Curve {
  /** Where the last look-up ended. Most go forward in small steps. */
  private cursor = 0;

  private constructor(
    private readonly times: readonly number[],
    private readonly levels: readonly number[],
  ) {}

  /** Each sample holds until the next. */
  static ofGauge(samples: ResultSeries['samples']): Curve {
    const [times, levels]: [number[], number[]] = [[], []];
    const close = (): void => void times.push(times.at(-1)! + holdOf(times, times.length - 1, LONGEST_STEP));
    for (const sample of samples) {
      const value = Number(sample[1]);
      if (!Number.isFinite(value)) continue;
      if (times.length > 0 && sample[0] - times.at(-1)! > LONGEST_STEP) {
        close();
        levels.push(NaN);
      }
      times.push(sample[0]);
      levels.push(value);
    }
    if (times.length > 0) close();
    return new Curve(times, levels);
  }

  /** The growth between two samples is spread evenly over the time between them. A fall is a reset. */
  static ofCounter(samples: ResultSeries['samples']): Curve {
    const [times, levels]: [number[], number[]] = [[], []];
    let previous = NaN;
    for (const sample of samples) {
      const value = Number(sample[1]);
      const step = sample[0] - (times.at(-1) ?? -Infinity);
      if (!Number.isFinite(value) || step === 0) continue;
      if (times.length > 0)
        levels.push(step > LONGEST_STEP ? NaN : (value < previous ? value : value - previous) / step);
      times.push(sample[0]);
      previous = value;
    }
    return new Curve(times, levels);
  }

  /** This curve where only it is known, the other where only that is, and else what `pick` makes of both. */
  with(other: Curve, pick: (own: number, others: number) => number): Curve {
    const times = [...new Set([...this.times, ...other.times])].sort((one, another) => one - another);
    const levels = times.slice(0, -1).map((time) => {
      const [own, others] = [this.levelAt(time), other.levelAt(time)];
      return Number.isNaN(own) ? others : Number.isNaN(others) ? own : pick(own, others);
    });
    return new Curve(times, levels);
  }

  get begin(): number {
    return this.times[0] ?? 0;
  }

  get end(): number {
    return this.times.at(-1) ?? 0;
  }

  /** The use times its seconds. */
  area(begin: number, end: number): number {
    return this.sum(begin, end, false);
  }

  knownSeconds(begin: number, end: number): number {
    return this.sum(begin, end, true);
  }

  private sum(begin: number, end: number, asOne: boolean): number {
    const { times, levels } = this;
    let sum = 0;
    for (let index = this.seek(begin); index < levels.length && times[index]! < end; index++) {
      const [level, seconds] = [
        levels[index]!,
        Math.min(end, times[index + 1]!) - Math.max(begin, times[index]!),
      ];
      if (level >= 0) sum += asOne ? seconds : level * seconds;
    }
    return sum;
  }

  private levelAt(time: number): number {
    const index = this.seek(time);
    return index < this.levels.length && this.times[index]! <= time ? this.levels[index]! : NaN;
  }

  /** The first step that ends after `time`. */
  private seek(time: number): number {
    const { times, levels } = this;
    if (times[this.cursor]! > time) this.cursor = 0;
    while (this.cursor < levels.length && times[this.cursor + 1]! <= time) this.cursor++;
    return this.cursor;
  }
}
