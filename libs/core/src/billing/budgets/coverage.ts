import type { Period } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { ChangeLog } from '../../charges/change-log';
import { now } from '../../common/clock';
import { Completeness } from '../../pipeline/completeness/completeness';
import { Site } from '../../site/site';
import { UsageReader } from '../usage/usage-reader';
import type { Coverage } from './forecast';

/** Says how much of a month the stored usage of scopes stands for. Ask after reading the usage, so that a race errs low. */
@Injectable()
export class CoverageReader {
  constructor(
    private readonly site: Site,
    private readonly completeness: Completeness,
    private readonly changes: ChangeLog,
    private readonly usage: UsageReader,
  ) {}

  /** A scope of which nothing is known is left out. */
  async read(
    window: Period,
    scopeIds: readonly string[],
    signal?: AbortSignal,
  ): Promise<Map<string, Coverage>> {
    const found = new Map<string, Coverage>();
    const { first_period = 0 } = this.site.settings.collect;
    const start = Math.min(Math.max(first_period, window.begin), window.end);
    const { scopes } = await this.completeness.of(window, scopeIds);
    const pushed = scopes.filter(({ ratedUntil }) => ratedUntil === null).map(({ scopeId }) => scopeId);
    const written = await this.changes.writtenUntil(window.begin, pushed);
    // A site that began within the month has no usage before that, unless `first_period` was moved since.
    const before =
      start > window.begin
        ? await this.usage.overview({ ...window, end: start, scopes: scopeIds, signal })
        : [];
    const older = new Set(before.map(({ scope }) => scope));

    for (const { scopeId, ratedUntil, retired, pending } of scopes) {
      const until = ratedUntil ?? Math.min(written.get(scopeId) ?? 0, now());
      const begin = ratedUntil === null || older.has(scopeId) ? window.begin : start;
      const end = Math.min(until, window.end);
      // While a write is unconfirmed, the usage may be ahead of the cursor.
      const unsure = pending.some(({ kind }) => kind === 'write' || kind === 'reset');
      if (begin < end)
        found.set(scopeId, { begin: unsure ? end : begin, end, ended: retired || end === window.end });
    }
    return found;
  }
}
