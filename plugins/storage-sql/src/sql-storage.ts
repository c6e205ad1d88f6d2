import {
  toColumns,
  type Column,
  type ColumnOrder,
  type Database,
  type DeleteRequest,
  type Instant,
  type PageQuery,
  type Period,
  type PointPage,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { Catalog } from './catalog';
import { PointReader } from './point-reader';
import { PointWriter } from './point-writer';
import { TotalsReader } from './totals-reader';

/** Rated points in the state database, so that they commit together with the cursors. */
export class SqlStorage implements StorageDriver {
  readonly transactional = true;
  readonly keepsProvenance = true;
  readonly keepsScopeIds = true;
  private readonly writer: PointWriter;
  private readonly points: PointReader;
  private readonly totals: TotalsReader;

  constructor(database: Database, scopeKey: string) {
    const catalog = new Catalog(database, scopeKey);
    this.writer = new PointWriter(database, catalog);
    this.points = new PointReader(database, catalog);
    this.totals = new TotalsReader(database, catalog, scopeKey);
  }

  append(frames: readonly ScopedFrame[]): Promise<void> {
    return this.writer.append(toColumns(frames));
  }

  appendColumns(columns: readonly Column[]): Promise<void> {
    return this.writer.append(columns);
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    return this.writer.replace(frames);
  }

  delete(request: DeleteRequest): Promise<void> {
    return this.writer.delete(request);
  }

  total(query: TotalQuery): Promise<readonly Total[]> {
    return this.totals.total(query);
  }

  extent(window: Period): Promise<[Instant, Instant] | undefined> {
    return this.totals.extent(window);
  }

  async retrieve(query: PageQuery): Promise<PointPage> {
    return this.points.page(query, await this.totals.countBySpan(query));
  }

  scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    return this.points.scan(query);
  }

  scanColumns(query: PointQuery, order?: ColumnOrder): AsyncIterable<Column[]> {
    return order === 'oldest-first' ? this.points.scanColumnsByTime(query) : this.points.scanColumns(query);
  }
}
