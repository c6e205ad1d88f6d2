import {
  beginsOfColumns,
  clipColumn,
  formatTime,
  InvalidInputError,
  messageOf,
  type Column,
} from '@margay/sdk';
import { END_OF_TIME, FIRST_TIME } from './layout';
import type { LineEncoder } from './line-encoder';
import { RequestQueue } from './request-queue';
import type { Server } from './server';

/** About 3,000 ordinary lines; the server's default limit is 25 MB. */
const CHARACTERS_PER_REQUEST = 1_500_000;
/** A new series costs the server as much as ten points. */
const SERIES_PER_REQUEST = 1000;
const MAX_FIELD_CONFLICTS = 50;
const FIELD_CONFLICT = /input field "(.*?)" on measurement .*? already exists as type (\w+)/;

/** Sends points to the server, and nothing else: it never reads or deletes one. */
export class PointWriter {
  private readonly queue: RequestQueue;

  constructor(
    private readonly server: Server,
    private readonly encoder: LineEncoder,
  ) {
    this.queue = new RequestQueue((body) => server.write(body));
  }

  async write(columns: readonly Column[]): Promise<void> {
    const sorted = [...beginsOfColumns(columns)].sort((a, b) => a - b);
    if (sorted.length === 0) return;
    const outside = sorted.find((begin) => begin < FIRST_TIME || begin >= END_OF_TIME);
    if (outside !== undefined) {
      throw new InvalidInputError(
        `InfluxDB keeps the years 1678 to 2261, not a point of ${formatTime(outside)}`,
      );
    }
    await this.server.checkRetention?.(sorted[0]!);
    if (await this.attempt(columns)) return;
    // Each shard has its own field types, and a period lies in one shard.
    for (const begin of sorted)
      await this.writePeriod(
        columns.flatMap((column) => clipColumn(column, { begin, end: begin + 1 }) ?? []),
      );
  }

  private async writePeriod(columns: readonly Column[]): Promise<void> {
    for (let conflicts = 0; conflicts < MAX_FIELD_CONFLICTS; conflicts++)
      if (await this.attempt(columns)) return;
    await this.send(columns);
  }

  /** False if the server has another type for a field, which the next attempt will use. */
  private async attempt(columns: readonly Column[]): Promise<boolean> {
    try {
      await this.send(columns);
      return true;
    } catch (error) {
      const [, name, type] = FIELD_CONFLICT.exec(messageOf(error)) ?? [];
      if (name === undefined || type === undefined) throw error;
      this.encoder.adoptFieldType(name, type);
      return false;
    }
  }

  private send(columns: readonly Column[]): Promise<void> {
    return this.queue.send(this.bodies(columns));
  }

  /** The server's work grows with the series in a request, so it takes each series' points best together. */
  private *bodies(columns: readonly Column[]): Generator<string> {
    let [body, series] = ['', 0];
    for (const column of columns) {
      series++;
      for (const line of this.encoder.lines(column)) {
        body += line;
        if (body.length < CHARACTERS_PER_REQUEST && series < SERIES_PER_REQUEST) continue;
        yield body;
        [body, series] = ['', 0];
      }
    }
    if (body !== '') yield body;
  }
}
