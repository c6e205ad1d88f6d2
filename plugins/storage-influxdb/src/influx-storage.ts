import {
  ConfigurationError,
  toColumns,
  type Column,
  type DeleteRequest,
  type PageQuery,
  type PluginContext,
  type PointPage,
  type PointQuery,
  type ScopedFrame,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';
import { numberText } from './influxql';
import { FORMAT_MEASUREMENT } from './layout';
import { PointReader } from './point-reader';
import { PointUpdater } from './point-updater';
import { Selection } from './selection';
import type { Server } from './server';
import { readTotals } from './totals-reader';

const FORMAT_VERSION = 1;

export class InfluxStorage implements StorageDriver {
  readonly keepsProvenance = true;
  private readonly updater: PointUpdater;
  private readonly reader: PointReader;
  private format: 'unknown' | 'absent' | 'recorded' = 'unknown';

  constructor(
    private readonly server: Server,
    private readonly context: Pick<PluginContext, 'scopeKey' | 'periodLength' | 'now'>,
  ) {
    this.updater = new PointUpdater(server, context.scopeKey);
    this.reader = new PointReader(server, context.periodLength);
  }

  async prepare(): Promise<void> {
    await this.server.prepare();
    await this.readFormat();
    await this.beforeWrite();
  }

  checkHealth(signal: AbortSignal): Promise<void> {
    return this.readFormat(signal);
  }

  append(frames: readonly ScopedFrame[]): Promise<void> {
    return this.appendColumns(toColumns(frames));
  }

  async appendColumns(columns: readonly Column[]): Promise<void> {
    await this.beforeWrite();
    await this.updater.append(columns);
  }

  async replace(frames: readonly ScopedFrame[]): Promise<void> {
    await this.beforeWrite();
    await this.updater.replace(frames);
  }

  async delete(request: DeleteRequest): Promise<void> {
    await this.beforeWrite();
    await this.updater.delete(request);
  }

  async total(query: TotalQuery): Promise<readonly Total[]> {
    return readTotals(this.server, await this.select(query), query);
  }

  async retrieve(query: PageQuery): Promise<PointPage> {
    return this.reader.page(await this.select(query), query.offset, query.limit);
  }

  async *scan(query: PointQuery): AsyncIterable<ScopedFrame> {
    yield* this.reader.scan(await this.select(query));
  }

  private async select(query: PointQuery): Promise<Selection> {
    if (this.format === 'unknown') await this.readFormat();
    return new Selection(query, this.context.scopeKey);
  }

  /** The record expires with the retention policy like any point, so a writer that finds none adds one. */
  private async beforeWrite(): Promise<void> {
    if (this.format === 'unknown') await this.readFormat();
    if (this.format === 'recorded') return;
    await this.server.write(`${FORMAT_MEASUREMENT} version=${FORMAT_VERSION}i ${this.context.now()}\n`);
    this.format = 'recorded';
  }

  private async readFormat(signal?: AbortSignal): Promise<void> {
    const [row] = await this.server.lookUp(() => `SELECT MAX("version") FROM ${FORMAT_MEASUREMENT}`, signal);
    if (row && Number(numberText(row[1])) > FORMAT_VERSION) {
      this.format = 'unknown';
      throw new ConfigurationError(
        `InfluxDB holds points in format ${numberText(row[1])}, and this release knows format ${FORMAT_VERSION}: use a newer release`,
      );
    }
    this.format = row ? 'recorded' : 'absent';
  }
}
