import { setTimeout as sleep } from 'node:timers/promises';
import { backOff, chunks, UnavailableError, type Instant, type Period } from '@margay/sdk';
import { fieldRef, numberText, tagRef, type Parameters } from './influxql';
import { MEASUREMENT, tagName, type Tags } from './layout';
import {
  MAX_ALTERNATIVES,
  tagCondition,
  timeCondition,
  writerCondition,
  type Selection,
  type Writer,
} from './selection';
import type { Server } from './server';

const FIRST_PAUSE_MS = 200;
const DELETE_ATTEMPTS = 5;

type ScopeId = string | null;

/** Scopes, by the begin of a period. */
export class Places {
  private readonly scopes = new Map<Instant, Set<ScopeId>>();

  add(begin: Instant, scopeId: ScopeId): void {
    this.scopes.set(begin, (this.scopes.get(begin) ?? new Set<ScopeId>()).add(scopeId));
  }

  has(begin: Instant, scopeId: ScopeId): boolean {
    return this.scopes.get(begin)?.has(scopeId) ?? false;
  }

  at(begin: Instant): ScopeId[] {
    return [...(this.scopes.get(begin) ?? [])].sort();
  }
}

export interface StoredPoint {
  readonly begin: Instant;
  readonly scopeId: ScopeId;
  readonly tags: Tags;
}

/** Finds and deletes stored points. InfluxDB deletes slowly, so it takes as few statements as it can. */
export class PointDeleter {
  constructor(
    private readonly server: Server,
    private readonly scopeKey: string,
  ) {}

  async *list(selection: Selection, writer?: Writer): AsyncGenerator<StoredPoint> {
    const statement = (parameters: Parameters) =>
      `SELECT ${fieldRef('qty')} FROM ${MEASUREMENT} WHERE ${selection.where(parameters, writer)} GROUP BY *`;
    for await (const { tags = {}, values = [] } of this.server.query(statement)) {
      const scopeId = selection.scopeOf(tags);
      for (const [time] of values) yield { begin: Number(numberText(time)), scopeId, tags };
    }
  }

  async deleteSpan(span: Period, scopeIds: readonly ScopeId[], writer?: Writer): Promise<void> {
    for (const some of chunks(scopeIds, MAX_ALTERNATIVES)) {
      await this.delete(span, writer, (parameters) => [
        tagCondition(parameters, tagName(this.scopeKey), some),
      ]);
    }
  }

  /**
   * `begins` holds every begin at which those scopes have a point. Neighbours with the same scopes
   * can therefore go as one span.
   */
  async deletePlaces(places: Places, begins: Iterable<Instant>, writer?: Writer): Promise<void> {
    const spans: { begin: Instant; end: Instant; scopeIds: ScopeId[] }[] = [];
    for (const begin of [...begins].sort((a, b) => a - b)) {
      const scopeIds = places.at(begin);
      const last = spans.at(-1);
      if (last && JSON.stringify(last.scopeIds) === JSON.stringify(scopeIds)) last.end = begin + 1;
      else spans.push({ begin, end: begin + 1, scopeIds });
    }
    for (const span of spans) await this.deleteSpan(span, span.scopeIds, writer);
  }

  /** `tags` names every tag of the measurement, the absent ones as empty, as {@link list} gives them. */
  deletePoint({ begin, tags }: StoredPoint): Promise<void> {
    return this.delete({ begin, end: begin + 1 }, 'cloudkitty', (parameters) =>
      Object.entries(tags).map(([name, value]) => `${tagRef(name)} = ${parameters.bind(value)}`),
    );
  }

  /** A delete that the server accepts can still miss points, so each is checked. */
  private async delete(
    span: Period,
    writer: Writer | undefined,
    conditions: (parameters: Parameters) => string[],
  ): Promise<void> {
    const points = (parameters: Parameters) => {
      const all = [
        timeCondition(span),
        ...conditions(parameters),
        ...(writer ? [writerCondition(writer)] : []),
      ];
      return `FROM ${MEASUREMENT} WHERE ${all.join(' AND ')}`;
    };
    for (let attempt = 0; attempt < DELETE_ATTEMPTS; attempt++) {
      if (attempt > 0) await sleep(backOff(attempt, FIRST_PAUSE_MS));
      await this.server.delete((parameters) => `DELETE ${points(parameters)}`);
      const left = await this.server.rows(
        (parameters) => `SELECT COUNT(${fieldRef('qty')}) ${points(parameters)}`,
      );
      if (left.length === 0) return;
    }
    throw new UnavailableError(
      `InfluxDB still holds points that it was told ${DELETE_ATTEMPTS} times to delete`,
    );
  }
}
