import type {
  DeleteRequest,
  PageQuery,
  PluginContext,
  PointPage,
  PointQuery,
  ScopedFrame,
  StorageDriver,
  Total,
  TotalQuery,
} from '@margay/sdk';
import { Connection, type Product } from './connection';
import type { SearchOptions } from './options';
import { PointSource } from './point-source';
import { Reader } from './reader';
import { Schema } from './schema';
import { SearchIndex } from './search-index';
import { Totals } from './totals';
import { upgradeDocuments } from './upgrade';
import { Writer } from './writer';

/** Rated points in Elasticsearch or OpenSearch, one document for each. */
export class SearchStore implements StorageDriver {
  readonly keepsProvenance = true;
  private readonly connection: Connection;
  private readonly schema: Schema;
  private readonly source: PointSource;
  private readonly totals: Totals;
  private readonly reader: Reader;
  private readonly writer: Writer;

  constructor(
    product: Product,
    private readonly options: SearchOptions,
    private readonly context: Pick<PluginContext, 'logger' | 'scopeKey'>,
  ) {
    this.connection = new Connection(product, options);
    const index = new SearchIndex(this.connection, options);
    this.schema = new Schema(index);
    this.source = new PointSource(index, context.scopeKey);
    this.totals = new Totals(this.source, context.logger);
    this.reader = new Reader(this.source);
    this.writer = new Writer(this.source, this.schema, context.logger);
  }

  start(): void {
    this.connection.open();
  }

  stop(): Promise<void> {
    return this.connection.close();
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.schema.check(signal);
  }

  async prepare(): Promise<void> {
    await this.schema.create(this.options.use_datastream);
    await this.schema.complete();
    if (this.options.upgrade_documents) await upgradeDocuments(this.source, this.context.logger);
  }

  append(frames: readonly ScopedFrame[]): Promise<void> {
    return this.writer.write(frames, 'append');
  }

  replace(frames: readonly ScopedFrame[]): Promise<void> {
    return this.writer.write(frames, 'replace');
  }

  delete(request: DeleteRequest): Promise<void> {
    return this.writer.delete(request);
  }

  async total(query: TotalQuery): Promise<readonly Total[]> {
    await this.schema.check();
    return this.totals.of(query);
  }

  async retrieve(query: PageQuery): Promise<PointPage> {
    await this.schema.check();
    return this.reader.page(query);
  }

  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    await this.schema.check();
    yield* this.reader.scan(query);
  }
}
