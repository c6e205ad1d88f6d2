import {
  calendarLabels,
  DataFrame,
  DataPoint,
  formatTime,
  labelText,
  messageOf,
  Series,
  stringifyJson,
  toLabels,
  type CalendarLabels,
  type Decimal,
  type LabelsInput,
  type MeasureSeries,
  type Period,
  type ScopedFrame,
} from '@margay/sdk';
import type { MetricDefinition } from '../site/site';
import { createConverter, type Converter } from './conversion';

/** A value that was NaN or infinite. */
export interface SkippedValue {
  readonly scopeId: string;
  readonly type: string;
  readonly period: Period;
  readonly labels: LabelsInput;
}

/** Turns what collectors measured into one frame for each scope and period. */
export class FrameBuilder {
  readonly skipped: SkippedValue[] = [];
  /** By scope, then period, then type. */
  private readonly usage: ReadonlyMap<string, Map<string, DataPoint[]>[]>;
  /** For each period. The periods of one day share an object, and so share their series. */
  private readonly calendars: CalendarLabels[] = [];

  constructor(
    scopeIds: readonly string[],
    private readonly periods: readonly Period[],
    private readonly scopeKey: string,
  ) {
    this.usage = new Map(
      scopeIds.map((scopeId) => [scopeId, periods.map(() => new Map<string, DataPoint[]>())]),
    );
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

  /** Scope by scope, oldest period first. A period without usage gives an empty frame. */
  build(): ScopedFrame[] {
    return [...this.usage].flatMap(([scopeId, byPeriod]) =>
      byPeriod.map((byType, index) => ({
        scopeId,
        frame: new DataFrame(this.periods[index] as Period, byType),
      })),
    );
  }

  private addSeries(metric: MetricDefinition, measures: MeasureSeries, convert: Converter): void {
    const { type, unit, description } = metric;
    const { scopeId, metadata, values } = measures;
    const byPeriod = this.usageOf(measures);
    let series: Series | undefined;
    let point: DataPoint | undefined;
    let calendar: CalendarLabels | undefined;
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value === undefined) continue;
      const qty = this.quantityOf(measures, index, convert);
      if (qty === undefined) {
        this.skipped.push({ scopeId, type, period: this.periods[index]!, labels: measures.groupby });
        continue;
      }
      if (!series || calendar !== this.calendars[index]) {
        calendar = this.calendars[index];
        const groupby = { ...calendar, ...measures.groupby, [this.scopeKey]: scopeId };
        series = new Series({ unit, description, groupby, metadata });
      }
      // Points are immutable, so the periods in which nothing changes share one.
      if (point?.series !== series || point.qty !== qty) point = new DataPoint({ series, qty });
      const byType = byPeriod[index]!;
      if (!byType.get(type)?.push(point)) byType.set(type, [point]);
    }
  }

  /** Refuses usage that a collector gave for the wrong scope, since it would be billed twice. */
  private usageOf({ scopeId, groupby, values }: MeasureSeries): Map<string, DataPoint[]>[] {
    const byPeriod = this.usage.get(scopeId);
    const given = Object.hasOwn(groupby, this.scopeKey) ? groupby[this.scopeKey] : null;
    const label = typeof given === 'string' ? given : labelText(toLabels({ given }).given);
    if (!byPeriod || (label && label !== scopeId)) {
      throw new Error(`it gave usage of the scope '${label || scopeId}', which was not asked for`);
    }
    if (values.length > byPeriod.length) throw new Error('it gave more values than there are periods');
    return byPeriod;
  }

  private quantityOf(
    { groupby, values }: MeasureSeries,
    index: number,
    convert: Converter,
  ): Decimal | undefined {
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
