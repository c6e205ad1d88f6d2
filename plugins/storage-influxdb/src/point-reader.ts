import {
  DataPoint,
  groupValue,
  toFrames,
  type Instant,
  type PointPage,
  type RankedPoint,
  type ScopedFrame,
  type Total,
} from '@margay/sdk';
import { cloudKittyAmount, cloudKittyRows } from './cloudkitty-points';
import { numberText, type Cell, type Parameters } from './influxql';
import { MEASUREMENT, PERIOD_FIELD, tagText, TYPE_TAG, type Tags } from './layout';
import { MARGAY_FIELDS, margayRows } from './margay-points';
import { MAX_ALTERNATIVES, type Selection, type Writer } from './selection';
import { rankOf } from './series-codec';
import type { Server } from './server';
import { readTotals } from './totals-reader';

const SCAN_PARTITION_POINTS = 50_000;
const PAGE_PARTITION_POINTS = 2000;

/** Some whole frames, few enough to hold in memory. */
interface Partition {
  readonly selection: Selection;
  readonly count: number;
}

/**
 * Reads points in a fixed order: begin, scope, type, labels, rank. InfluxDB orders by time alone, so
 * a window is counted, cut into partitions, and each partition sorted here.
 */
export class PointReader {
  constructor(
    private readonly server: Server,
    private readonly defaultPeriodLength: number,
  ) {}

  async page(selection: Selection, offset: number, limit: number): Promise<PointPage> {
    const periods = await this.countPeriods(selection);
    const total = countOf(periods);
    let skip = offset;
    while (periods[0] && periods[0].count <= skip) skip -= periods.shift()!.count;
    let points: RankedPoint[] = [];
    const size = Math.min(Math.max(limit, PAGE_PARTITION_POINTS), SCAN_PARTITION_POINTS);
    for await (const partition of this.partitions(selection, periods, size)) {
      if (skip < partition.count) {
        const found = await this.read(partition.selection);
        points = points.concat(found.slice(skip, skip + limit - points.length));
      }
      skip = Math.max(0, skip - partition.count);
      if (points.length >= limit) break;
    }
    return { total, frames: toFrames(points) };
  }

  async *scan(selection: Selection): AsyncIterable<ScopedFrame> {
    const periods = await this.countPeriods(selection);
    for await (const partition of this.partitions(selection, periods, SCAN_PARTITION_POINTS)) {
      yield* toFrames(await this.read(partition.selection));
    }
  }

  private async countPeriods(selection: Selection): Promise<Total[]> {
    const grouping = { groupby: [], byPeriod: true, maxGroups: Infinity, countOnly: true };
    return (await readTotals(this.server, selection, grouping)).sort((a, b) => a.begin! - b.begin!);
  }

  private async *partitions(
    selection: Selection,
    periods: readonly Total[],
    size: number,
  ): AsyncGenerator<Partition> {
    for (const run of runs(periods, size)) {
      const partition = {
        selection: selection.narrowed({ begin: run[0]!.begin!, end: run.at(-1)!.begin! + 1 }),
        count: countOf(run),
      };
      if (partition.count <= size) yield partition;
      else yield* await this.splitByScope(partition.selection, size);
    }
  }

  private async splitByScope(period: Selection, size: number): Promise<Partition[]> {
    const grouping = { groupby: [period.scopeKey], byPeriod: false, maxGroups: Infinity, countOnly: true };
    const scopes = (await readTotals(this.server, period, grouping)).sort((a, b) =>
      compare(a.group[0]!, b.group[0]!),
    );
    return [...runs(scopes, size, MAX_ALTERNATIVES)].map((run) => ({
      selection: period.narrowed({ scopeIds: run.map(({ group }) => group[0] ?? null) }),
      count: countOf(run),
    }));
  }

  private async read(selection: Selection): Promise<RankedPoint[]> {
    const points: RankedPoint[] = [];
    const add = (tags: Tags, begin: Instant, length: Cell | undefined, point: DataPoint) => {
      const type = tagText(tags, TYPE_TAG) ?? '';
      if (!selection.accepts(tags, (key) => groupValue(type, point.series, key))) return;
      const end = begin + (length ? Number(numberText(length)) : this.defaultPeriodLength);
      points.push({
        scopeId: selection.scopeOf(tags),
        period: { begin, end },
        type,
        point,
        rank: rankOf(tags),
      });
    };
    const select = (fields: string, writer: Writer) =>
      this.server.query(
        (parameters: Parameters) =>
          `SELECT ${fields} FROM ${MEASUREMENT} WHERE ${selection.where(parameters, writer)} GROUP BY *`,
      );

    for await (const result of select(MARGAY_FIELDS, 'margay')) {
      for (const { begin, length, point } of margayRows(result)) add(result.tags ?? {}, begin, length, point);
    }
    for await (const result of select('*::field', 'cloudkitty')) {
      for (const row of cloudKittyRows(result)) {
        const [qty, price] = [cloudKittyAmount(row.field('qty')), cloudKittyAmount(row.field('price'))];
        add(
          result.tags ?? {},
          row.begin,
          row.field(PERIOD_FIELD),
          new DataPoint({ series: row.series, qty, price }),
        );
      }
    }
    return points.sort(comparePoints);
  }
}

function countOf(totals: readonly Total[]): number {
  return totals.reduce((sum, { count }) => sum + count, 0);
}

/** Neighbours that together have at most `size` points. One that has more stands alone. */
function* runs(totals: readonly Total[], size: number, maxLength = Infinity): Generator<Total[]> {
  let run: Total[] = [];
  let count = 0;
  for (const total of totals) {
    if (run.length > 0 && (count + total.count > size || run.length === maxLength)) {
      yield run;
      [run, count] = [[], 0];
    }
    run.push(total);
    count += total.count;
  }
  if (run.length > 0) yield run;
}

function compare(a: string | null, b: string | null): number {
  if (a === b) return 0;
  return a === null || (b !== null && a < b) ? -1 : 1;
}

function comparePoints(a: RankedPoint, b: RankedPoint): number {
  return (
    a.period.begin - b.period.begin ||
    compare(a.scopeId, b.scopeId) ||
    compare(a.type, b.type) ||
    compare(a.point.series.key, b.point.series.key) ||
    a.rank - b.rank
  );
}
