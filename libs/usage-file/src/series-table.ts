import { InvalidInputError, toLabels, type Instant, type LabelsInput } from '@margay/sdk';
import { placeOf, type RowSeries } from './usage';

export interface Row {
  readonly line: number;
  readonly metric: string;
  readonly time: Instant;
  readonly value: string;
  /** Equal for rows with equal labels. */
  readonly labelKey: string;
  labels(): LabelsInput;
}

/** Gathers the rows of a file, keeping each set of labels once. */
export class SeriesTable {
  private readonly byKey = new Map<string, RowSeries>();

  constructor(private readonly file: string) {}

  add(row: Row): void {
    const { metric } = row;
    if (metric === '') throw new InvalidInputError('the metric is missing');
    const key = `${metric}\0${row.labelKey}`;
    let series = this.byKey.get(key);
    if (!series) {
      const place = placeOf(this.file, row.line);
      this.byKey.set(
        key,
        (series = { metric, labels: toLabels(row.labels()), place, times: [], values: [] }),
      );
    }
    series.times.push(row.time);
    series.values.push(row.value);
  }

  all(): RowSeries[] {
    return [...this.byKey.values()];
  }
}
