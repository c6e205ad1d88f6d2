import { roundAmount, toDecimal, type Decimal, type Instant, type Series } from '@margay/sdk';
import { numberText, type Cell, type ResultSeries } from './influxql';
import { decodeCloudKittySeries, splitNames } from './series-codec';

export interface CloudKittyRow {
  readonly begin: Instant;
  /** The same instance for as long as the labels stay the same. */
  readonly series: Series;
  field(name: string): Cell | undefined;
}

/** The rows of a query for points that CloudKitty wrote. Labels whose fields were not selected read as null. */
export function* cloudKittyRows({ tags = {}, columns, values = [] }: ResultSeries): Generator<CloudKittyRow> {
  const positions = new Map(columns.map((name, i) => [name, i]));
  let last: { labels: string; series: Series } | undefined;
  for (const row of values) {
    const field = (name: string) => row[positions.get(name) ?? -1];
    const names = ['unit', 'description', 'groupby', 'metadata', ...splitNames(field('metadata'))];
    const labels = JSON.stringify(names.map(field));
    if (last?.labels !== labels) last = { labels, series: decodeCloudKittySeries(tags, field) };
    yield { begin: Number(numberText(row[0])), series: last.series, field };
  }
}

/** CloudKitty stores a float. It stands for the shortest decimal that gives it, which is what the server sends. */
export function cloudKittyAmount(cell: Cell | undefined): Decimal {
  return roundAmount(toDecimal(numberText(cell)));
}
