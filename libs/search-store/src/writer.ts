import type { DeleteRequest, Logger, PlacedPoint, PointQuery, ScopedFrame } from '@margay/sdk';
import { bulk, createLine, deletion, failOn, overwriteLine, type Operation, type Rejection } from './bulk';
import { describeFault } from './connection';
import { DashboardFields } from './dashboard-fields';
import { encodeOwnFields, frameTerm, IdSequence, scopeTerm } from './document';
import type { PointSource } from './point-source';
import type { Schema } from './schema';
import type { Location, SearchIndex } from './search-index';
import { anyTerm, EVERYTHING, ownQuery } from './selection';

/** Where the stored points are, by id. A rollover or a crash can leave several with one id. */
type Existing = Map<string, Location[]>;

/** Stores one point, over its earlier version if it has one. */
class Put implements Operation {
  target: Location | undefined;
  withLabels = true;

  constructor(
    readonly id: string,
    private readonly placed: PlacedPoint,
    private readonly dashboard: DashboardFields,
  ) {}

  lines(): string {
    const action = this.target ? overwriteLine(this.target) : createLine(this.id);
    const fields = this.dashboard.encode(this.placed, this.withLabels);
    return `${action}{${fields},"margay":${encodeOwnFields(this.placed, this.id)}}\n`;
  }
}

/**
 * An id is unique only within one index, and CloudKitty's ids are random. So a write first looks up
 * what its scopes and periods hold, then stores its points, and only then deletes what they replace.
 */
export class Writer {
  private readonly index: SearchIndex;

  constructor(
    private readonly source: PointSource,
    private readonly schema: Schema,
    private readonly logger: Logger,
  ) {
    this.index = source.index;
  }

  async write(frames: readonly ScopedFrame[], mode: 'append' | 'replace'): Promise<void> {
    if (frames.length === 0) return;
    const puts = toPuts(frames, new DashboardFields(await this.schema.complete()));
    const existing = await this.store(puts, frames);
    const stale = puts.flatMap(({ id }) => existing.get(id)?.slice(1) ?? []);
    for (const { id } of puts) existing.delete(id);
    await this.remove(mode === 'replace' ? stale.concat([...existing.values()].flat()) : stale);
    await this.index.refresh();
  }

  /** By id rather than by query: each deletion is checked, and needs no optional module. */
  async delete({ scopeIds, begin }: DeleteRequest): Promise<void> {
    const query = { ...EVERYTHING, scopeIds, begin };
    await this.schema.check();
    await this.index.refresh();
    for await (const hits of this.index.scroll({ query: ownQuery(query), _source: false }))
      await this.remove(hits);
    for await (const page of this.source.foreign(query)) await this.remove(page.map(({ hit }) => hit));
    await this.index.refresh();
  }

  /** Returns what was stored before. A conflict means that another write got there first: look again. */
  private async store(puts: readonly Put[], frames: readonly ScopedFrame[]): Promise<Existing> {
    let pending = puts;
    for (let attempt = 0; ; attempt++) {
      const existing = await this.lookUp(frames);
      for (const put of pending) put.target = existing.get(put.id)?.[0];
      const rejected = await this.send(pending);
      failOn(
        this.index,
        rejected.filter(({ status }) => status !== 409),
      );
      if (rejected.length === 0) return existing;
      if (!(await this.index.connection.waitToRetry(attempt))) failOn(this.index, rejected);
      pending = rejected.map(({ operation }) => operation);
    }
  }

  /** A label may not fit the type that the index once guessed for its name. That must not cost a charge. */
  private async send(puts: readonly Put[]): Promise<Rejection<Put>[]> {
    const rejected = await bulk(this.index, puts);
    const unfit = rejected.filter(({ status }) => status === 400);
    if (!unfit[0]) return rejected;
    this.logger.warn(
      { points: unfit.length, reason: describeFault(unfit[0].error) },
      'Some labels do not fit the mapping; storing those points with empty groupby and metadata fields',
    );
    for (const { operation } of unfit) operation.withLabels = false;
    const again = await bulk(
      this.index,
      unfit.map(({ operation }) => operation),
    );
    return rejected.filter(({ status }) => status !== 400).concat(again);
  }

  private async lookUp(frames: readonly ScopedFrame[]): Promise<Existing> {
    // A write that failed halfway may have left documents that no search sees yet.
    await this.index.refresh();
    const terms = frames.map(({ scopeId, frame }) => frameTerm(scopeTerm(scopeId), frame.period.begin));
    const existing: Existing = new Map();
    const add = (id: string, location: Location): void =>
      void existing.set(id, [...(existing.get(id) ?? []), location]);

    const search = { query: anyTerm('margay.frame', terms), _source: false, docvalue_fields: ['margay.id'] };
    for await (const hits of this.index.scroll<{ fields: { 'margay.id': [string] } }>(search)) {
      for (const hit of hits) add(hit.fields['margay.id'][0], hit);
    }

    const written = new Set(terms);
    const ids = new IdSequence();
    for await (const page of this.source.foreign(covering(frames))) {
      for (const found of page) {
        if (written.has(frameTerm(scopeTerm(found.scopeId), found.period.begin)))
          add(ids.next(found), found.hit);
      }
    }
    return existing;
  }

  private async remove(locations: readonly Location[]): Promise<void> {
    failOn(this.index, await bulk(this.index, locations.map(deletion)));
  }
}

function toPuts(frames: readonly ScopedFrame[], dashboard: DashboardFields): Put[] {
  const puts = [];
  for (const { scopeId, frame } of frames) {
    const ids = new IdSequence();
    for (const [type, point] of frame.iterPoints()) {
      const placed = { scopeId, period: frame.period, type, point };
      puts.push(new Put(ids.next(placed), placed, dashboard));
    }
  }
  return puts;
}

/** The narrowest query that selects all these scopes and periods. */
function covering(frames: readonly ScopedFrame[]): PointQuery {
  const begins = frames.map(({ frame }) => frame.period.begin);
  const scopeIds = [...new Set(frames.map(({ scopeId }) => scopeId))];
  return {
    ...EVERYTHING,
    begin: begins.reduce((a, b) => Math.min(a, b)),
    end: begins.reduce((a, b) => Math.max(a, b)) + 1,
    scopeIds: scopeIds.every((scopeId) => scopeId !== null) ? scopeIds : 'all',
  };
}
