import { counterGrowth, Decimal, type MeasureSeries, type Period } from '@margay/sdk';
import { NO_VALUE, type Kind } from '@margay/usage-file';
import { methodOf, type FileMetric } from '../options';
import { counterGap, noValue, RowDoubts, twinRows } from './batch-doubts';
import type { Group, Grouping, Row } from './series';
import { MergeCheck } from './slips';
import { shareOf } from './spread';
import { Tally } from './tally';
import { Twins } from './twins';

export interface MeterSetup {
  readonly metric: FileMetric;
  readonly kind: Kind;
  readonly scopeId: string;
  /** Consecutive and of equal length. */
  readonly periods: readonly Period[];
  readonly grouping: Grouping;
  /** Whether two files tell of the same time. */
  readonly overlaps: boolean;
}

/** Turns one scope's rows of one metric, in any order, into a value for each group and period. */
export class ScopeMeter {
  readonly doubts: RowDoubts;
  private readonly method;
  private readonly window: Period;
  private readonly length: number;
  private readonly twins?: Twins;
  private readonly merges?: MergeCheck;
  /** Rows whose worth depends on the next of their series. */
  private readonly sequences = new Map<string, Row[]>();
  private readonly blanks: Row[] = [];

  constructor(private readonly setup: MeterSetup) {
    const { metric, kind, periods, overlaps, scopeId } = setup;
    const { begin, end } = periods[0] as Period;
    this.length = end - begin;
    this.window = { begin, end: begin + periods.length * this.length };
    this.method = methodOf(metric, kind);
    this.doubts = new RowDoubts(scopeId);
    if (overlaps) this.twins = new Twins();
    if (this.method !== 'sum' && this.method !== 'count') this.merges = new MergeCheck();
  }

  add(given: Row): void {
    const { kind, metric } = this.setup;
    const { duration } = metric.extraArgs;
    const isCounted = this.method === 'count' && given.value !== 'NaN';
    const row = isCounted ? { ...given, value: '1' } : given;
    const isInstant = row.end === row.begin;
    if (row.value === NO_VALUE || row.value === 'NaN') this.addBlank(row);
    else if (kind === 'counter' || (kind === 'level' && isInstant && duration)) {
      const identity = this.setup.grouping.identityOf(row.series);
      if (!this.sequences.get(identity)?.push(row)) this.sequences.set(identity, [row]);
    } else if (isInstant && !duration) this.addReading(row);
    else this.addLasting(isInstant ? { ...row, end: row.begin + (duration as number) } : row);
  }

  /** The counters that have no sample before the periods. */
  unbasedSeries(): Set<string> {
    const unbased = [...this.sequences].filter(([, rows]) =>
      rows.every(({ begin }) => begin >= this.window.begin),
    );
    return new Set(unbased.map(([identity]) => identity));
  }

  addBases(rows: readonly Row[], unbased: ReadonlySet<string>): void {
    for (const row of rows) if (unbased.has(this.setup.grouping.identityOf(row.series))) this.add(row);
  }

  finish(): MeasureSeries[] {
    const { scopeId, periods, grouping, kind, metric } = this.setup;
    for (const rows of this.sequences.values()) {
      rows.sort((a, b) => a.begin - b.begin || writtenAt(a) - writtenAt(b) || a.line - b.line);
      if (kind === 'counter') this.addGrowth(rows);
      else this.addHeld(rows);
    }
    for (const row of this.blanks) {
      const index = this.indexOf(row.begin);
      // The host itself counts a period whose only value is NaN.
      if (row.series.group.tallies[index]) this.doubts.add(noValue(metric.name), row, this.periodsOf(row));
      else (row.series.group.hasNaN ??= new Set()).add(index);
    }
    return [...grouping.groups.values()]
      .filter(({ tallies, hasNaN }) => tallies.length > 0 || hasNaN)
      .map(({ groupby, metadata, tallies, hasNaN }) => ({
        scopeId,
        groupby,
        metadata,
        values: periods.map(
          (_, index) => tallies[index]?.value() ?? (hasNaN?.has(index) ? 'NaN' : undefined),
        ),
      }));
  }

  private addBlank(row: Row): void {
    if (Math.max(row.end, row.begin + 1) <= this.window.begin) return;
    if (row.value === 'NaN' && row.end === row.begin) this.blanks.push(row);
    else this.doubts.add(noValue(this.setup.metric.name), row, this.periodsOf(row));
  }

  private addReading(row: Row): void {
    if (this.merges) this.merges.add(row);
    else this.checkTwin(row);
    this.tally(row.series.group, this.indexOf(row.begin)).addReading(row.value, row.begin);
  }

  private addLasting(row: Row): void {
    if (row.end <= this.window.begin) return;
    this.checkTwin(row);
    const { periods, kind } = this.setup;
    const value = new Decimal(row.value);
    const per = kind === 'level' ? this.length : row.end - row.begin;
    for (let index = this.indexOf(row.begin); index <= this.indexOf(row.end - 1); index++)
      this.tally(row.series.group, index).addShare(shareOf(value, row, periods[index] as Period, per));
  }

  /** A reading holds for the metric's duration, or until the next. Of two at one time, the later written holds. */
  private addHeld(rows: readonly Row[]): void {
    const duration = this.setup.metric.extraArgs.duration as number;
    for (const [index, row] of rows.entries()) {
      const end = Math.min(row.begin + duration, rows[index + 1]?.begin ?? Infinity);
      if (end > row.begin) this.addLasting({ ...row, end });
    }
  }

  /** Growth goes to the group of the later sample, since metadata may change in between. */
  private addGrowth(rows: readonly Row[]): void {
    const { metric, periods } = this.setup;
    const { counter_max_gap: maxGap, counter_start } = metric.extraArgs;
    const samples = rows.map(({ begin, value }) => ({ time: begin, value }));
    for (let first = 0, end = 1; first < rows.length; first = end++) {
      const { group } = (rows[first] as Row).series;
      while (rows[end]?.series.group === group) end++;
      const fromZero = first === 0 && counter_start === 'zero';
      const withBase = samples.slice(Math.max(0, first - 1), end);
      const { values, skipped } = counterGrowth(withBase, periods, { maxGap, fromZero });
      const own = this.indexOf((rows[first] as Row).begin);
      for (const [index, growth] of values.entries())
        if (growth && index >= own) this.tally(group, index).addShare(growth);
      for (const { period, growth } of skipped) {
        const row = rows.find(({ begin }) => begin >= period.begin) as Row;
        if (!growth.isZero()) this.doubts.add(counterGap(metric.name), row, period);
      }
    }
  }

  private checkTwin(row: Row): void {
    const other = this.twins?.find(row);
    if (other) this.doubts.add(twinRows(other, row.series.holding.version.file), row, this.periodsOf(row));
  }

  private tally(group: Group, index: number): Tally {
    return (group.tallies[index] ??= new Tally(this.method));
  }

  /** The period that holds `time`, or else the nearest. */
  private indexOf(time: number): number {
    return Math.max(
      0,
      Math.min(this.setup.periods.length - 1, Math.floor((time - this.window.begin) / this.length)),
    );
  }

  private periodsOf({ begin, end }: Row): Period {
    const startOf = (time: number): number => this.window.begin + this.indexOf(time) * this.length;
    return { begin: startOf(begin), end: startOf(Math.max(begin, end - 1)) + this.length };
  }
}

function writtenAt({ series }: Row): number {
  return series.holding.version.modifiedMs;
}
