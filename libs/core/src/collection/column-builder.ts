import {
  calendarLabels,
  formatTime,
  fromColumns,
  labelText,
  messageOf,
  Series,
  stringifyJson,
  toColumns,
  toLabels,
  type AmountText,
  type CalendarLabels,
  type Column,
  type LabelsInput,
  type MeasureSeries,
  type Period,
  type Run,
  type ScopedFrame,
} from '@margay/sdk';
import { framesOver } from '../common/frames';
import type { MetricDefinition } from '../site/site';
import { createConverter, type Converter } from './conversion';

/** A value that was NaN or infinite. */
export interface SkippedValue {
  readonly scopeId: string;
  readonly type: string;
  readonly period: Period;
  readonly labels: LabelsInput;
}

type OpenRun = { -readonly [K in keyof Run]: Run[K] };

/** Turns what collectors measured into columns of quantities. */
export class ColumnBuilder {
  readonly skipped: SkippedValue[] = [];
  /** All of rank 0, also where labels repeat. */
  private readonly unranked: Column[] = [];
  private readonly scopeIds: ReadonlySet<string>;
  /** For each period. The periods of one day share an object, and so share their series. */
  private readonly calendars: CalendarLabels[] = [];

  constructor(
    scopeIds: readonly string[],
    private readonly periods: readonly Period[],
    private readonly scopeKey: string,
  ) {
    this.scopeIds = new Set(scopeIds);
    for (const { begin } of periods) {
      const labels = calendarLabels(begin);
      const before = this.calendars.at(-1);
      const sameDay = before?.day_of_the_year === labels.day_of_the_year && before.year === labels.year;
      this.calendars.push(sameDay ? before : labels);
    }
  }

  add(metric: MetricDefinition, measured: readonly MeasureSeries[]): void {
    const convert = createConverter(metric);
    for (const measures of measured) this.addSeries(metric, measures, convert);
  }

  columns(): readonly Column[] {
    const keys = new Map<string, Set<string>>();
    // A key holds the scope label.
    const repeats = this.unranked.some(({ type, series: { key } }) => {
      const known = keys.get(type) ?? keys.set(type, new Set()).get(type)!;
      return known.size === known.add(key).size;
    });
    return repeats ? toColumns(fromColumns(this.unranked)) : this.unranked;
  }

  frames(): ScopedFrame[] {
    return framesOver(this.unranked, [...this.scopeIds], this.periods);
  }

  private addSeries(metric: MetricDefinition, measures: MeasureSeries, convert: Converter): void {
    const { type, unit, description } = metric;
    const { scopeId, values } = measures;
    this.refuseStrangers(measures);
    const [metadata, scopeLabel] = [toLabels(measures.metadata ?? {}), { [this.scopeKey]: scopeId }];
    let calendar: CalendarLabels | undefined;
    let runs: OpenRun[] = [];
    let qty: AmountText | undefined;
    for (let index = 0; index < values.length; index++) {
      if (values[index] === undefined) continue;
      const period = this.periods[index]!;
      if (index === 0 || values[index] !== values[index - 1]) qty = this.quantityOf(measures, index, convert);
      if (qty === undefined) {
        this.skipped.push({ scopeId, type, period, labels: measures.groupby });
        continue;
      }
      if (calendar !== this.calendars[index]) {
        calendar = this.calendars[index];
        const groupby = toLabels(calendar!, measures.groupby, scopeLabel);
        const series = new Series({ unit, description, groupby, metadata });
        this.unranked.push({ scopeId, type, series, rank: 0, runs: (runs = []) });
      }
      const { begin } = period;
      const seconds = period.end - begin;
      const run = runs.at(-1);
      if (run?.qty === qty && run.seconds === seconds && run.begin + run.count * seconds === begin)
        run.count++;
      else runs.push({ begin, seconds, count: 1, qty, price: '0', provenance: undefined });
    }
  }

  /** Usage that a collector gave for the wrong scope would be billed twice. */
  private refuseStrangers({ scopeId, groupby, values }: MeasureSeries): void {
    const given = Object.hasOwn(groupby, this.scopeKey) ? groupby[this.scopeKey] : null;
    const label = typeof given === 'string' ? given : labelText(toLabels({ given }).given);
    if (!this.scopeIds.has(scopeId) || (label && label !== scopeId)) {
      throw new Error(`it gave usage of the scope '${label || scopeId}', which was not asked for`);
    }
    if (values.length > this.periods.length) throw new Error('it gave more values than there are periods');
  }

  private quantityOf(
    { groupby, values }: MeasureSeries,
    index: number,
    convert: Converter,
  ): AmountText | undefined {
    try {
      return convert(values[index]!);
    } catch (cause) {
      throw new Error(`the point ${stringifyJson(groupby)} at ${this.beginOf(index)}: ${messageOf(cause)}`, {
        cause,
      });
    }
  }

  private beginOf(index: number): string {
    return formatTime((this.periods[index] as Period).begin);
  }
}
