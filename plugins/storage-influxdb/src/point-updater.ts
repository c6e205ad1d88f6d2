import {
  beginsOfColumns,
  toColumns,
  type Column,
  type DeleteRequest,
  type Instant,
  type ScopedFrame,
} from '@margay/sdk';
import { Places, PointDeleter, type StoredPoint } from './point-deleter';
import { fieldRef, numberText, type Parameters } from './influxql';
import { END_OF_TIME, MEASUREMENT, tagsKey, VARIANT_TAG, type Tags } from './layout';
import { LineEncoder } from './line-encoder';
import { PointWriter } from './point-writer';
import { Selection } from './selection';
import type { Server } from './server';

/** The three kinds of write. New points always go in before any old one goes out. */
export class PointUpdater {
  private readonly encoder: LineEncoder;
  private readonly writer: PointWriter;
  private readonly deleter: PointDeleter;
  /** CloudKitty is known to have written nothing from this time on. */
  private cloudKittyEnd = END_OF_TIME;
  private cloudKittyEndIsExact = false;

  constructor(
    private readonly server: Server,
    private readonly scopeKey: string,
  ) {
    this.encoder = new LineEncoder(scopeKey);
    this.writer = new PointWriter(server, this.encoder);
    this.deleter = new PointDeleter(server, scopeKey);
  }

  async append(columns: readonly Column[]): Promise<void> {
    if (columns.length === 0) return;
    const selection = this.selectionOf(columns, beginsOfColumns(columns));
    const overlaps = await this.cloudKittyWroteSince(selection.begin);
    await this.writer.write(columns);
    if (overlaps) await this.deleteCloudKittyTwins(columns, selection);
  }

  async replace(frames: readonly ScopedFrame[]): Promise<void> {
    const selection = this.selectionOf(
      frames,
      frames.map(({ frame }) => frame.period.begin),
    );
    const columns = toColumns(frames);
    await this.writer.write(columns);
    if (selection.isEmpty) return;

    const replaced = new Places();
    for (const { scopeId, frame } of frames) replaced.add(frame.period.begin, scopeId);
    const isNew = this.matcher(columns, (tags) => tags);
    const stale = { margay: new Places(), cloudkitty: new Places() };
    const begins = new Set<Instant>();
    for await (const stored of this.deleter.list(selection)) {
      begins.add(stored.begin);
      if (!replaced.has(stored.begin, stored.scopeId) || isNew(stored)) continue;
      stale[stored.tags[VARIANT_TAG] ? 'margay' : 'cloudkitty'].add(stored.begin, stored.scopeId);
    }
    await this.deleter.deletePlaces(stale.cloudkitty, begins, 'cloudkitty');
    // Deleting series one by one is far slower than emptying their period and writing it again.
    await this.deleter.deletePlaces(stale.margay, begins);
    await this.writer.write(
      toColumns(frames.filter(({ frame, scopeId }) => stale.margay.has(frame.period.begin, scopeId))),
    );
  }

  async delete({ scopeIds, begin }: DeleteRequest): Promise<void> {
    const selection = new Selection({ begin, end: END_OF_TIME, scopeIds }, this.scopeKey);
    if (!selection.isEmpty) await this.deleter.deleteSpan(selection, scopeIds);
  }

  /** CloudKitty may have stopped between writing a period and recording that it had. */
  private async deleteCloudKittyTwins(columns: readonly Column[], selection: Selection): Promise<void> {
    const isNew = this.matcher(columns, (tags) => ({ ...tags, [VARIANT_TAG]: '' }));
    const twins: StoredPoint[] = [];
    const [withTwins, withOthers] = [new Places(), new Places()];
    const begins = new Set<Instant>();
    for await (const stored of this.deleter.list(selection, 'cloudkitty')) {
      begins.add(stored.begin);
      if (isNew(stored)) twins.push(stored);
      else withOthers.add(stored.begin, stored.scopeId);
    }
    for (const twin of twins) {
      if (withOthers.has(twin.begin, twin.scopeId)) await this.deleter.deletePoint(twin);
      else withTwins.add(twin.begin, twin.scopeId);
    }
    await this.deleter.deletePlaces(withTwins, begins, 'cloudkitty');
  }

  /** Asks the server only when a write reaches further back than all before it. */
  private async cloudKittyWroteSince(begin: Instant): Promise<boolean> {
    if (begin < this.cloudKittyEnd && !this.cloudKittyEndIsExact) {
      const since = new Selection({ begin, end: this.cloudKittyEnd, scopeIds: 'all' }, this.scopeKey);
      const [last] = await this.server.rows(
        (parameters: Parameters) =>
          `SELECT LAST(${fieldRef('qty')}) FROM ${MEASUREMENT} WHERE ${since.where(parameters, 'cloudkitty')}`,
      );
      if (last) [this.cloudKittyEnd, this.cloudKittyEndIsExact] = [Number(numberText(last[0])) + 1, true];
      else if (!this.cloudKittyEndIsExact) this.cloudKittyEnd = Math.min(this.cloudKittyEnd, begin);
    }
    return begin < this.cloudKittyEnd;
  }

  /** Tells whether a stored point has the time of a point of `columns`, and the tags that `change` makes of its. */
  private matcher(
    columns: readonly Column[],
    change: (tags: Tags) => Tags,
  ): (stored: StoredPoint) => boolean {
    const begins = new Map<string, Set<Instant>>();
    for (const column of columns) {
      const key = tagsKey(change(this.encoder.tags(column)));
      if (!begins.has(key)) begins.set(key, new Set());
      for (const begin of beginsOfColumns([column])) begins.get(key)!.add(begin);
    }
    let last: { tags: Tags; begins?: Set<Instant> } | undefined;
    return ({ begin, tags }) => {
      if (last?.tags !== tags) last = { tags, begins: begins.get(tagsKey(tags)) };
      return last.begins?.has(begin) ?? false;
    };
  }

  /** These scopes, from the first of the begins to the last. */
  private selectionOf(scoped: readonly Pick<Column, 'scopeId'>[], begins: Iterable<Instant>): Selection {
    let [begin, end] = [Infinity, -Infinity];
    for (const at of begins) [begin, end] = [Math.min(begin, at), Math.max(end, at + 1)];
    return new Selection(
      { begin, end, scopeIds: [...new Set(scoped.map(({ scopeId }) => scopeId))] },
      this.scopeKey,
    );
  }
}
