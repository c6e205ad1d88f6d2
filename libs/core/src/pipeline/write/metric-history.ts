import { createHash } from 'node:crypto';
import type { Instant } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { Counters, type CounterFamily } from '../../database/counters';
import { ScopeTable } from '../../scopes/scope-table';
import { Site, type MetricDefinition } from '../../site/site';
import { Journal } from './journal';

/** Remembers since when each metric has been measured as it is now. Earlier quantities may have meant something else. */
@Injectable()
export class MetricHistory {
  private readonly digests: CounterFamily;
  private readonly starts: CounterFamily;

  constructor(
    private readonly site: Site,
    private readonly scopes: ScopeTable,
    private readonly journal: Journal,
    counters: Counters,
  ) {
    this.digests = counters.family('metric_digest');
    this.starts = counters.family('metric_since');
  }

  /** By type. A definition that is new starts after all that is rated, so call this before rating by it. */
  async definedSince(): Promise<Map<string, Instant>> {
    const since = new Map<string, Instant>();
    let latest: Instant | undefined;
    for (const definition of this.site.metrics) {
      const { type } = definition;
      const digest = await this.digestOf(definition);
      if ((await this.digests.of(type).get()) !== digest) {
        latest ??= (await this.scopes.presences()).reduce(
          (last, { nextBegin }) => Math.max(last, nextBegin),
          await this.journal.lastEnd(),
        );
        await this.starts.of(type).set(latest);
        await this.digests.of(type).set(digest);
      }
      since.set(type, (await this.starts.of(type).get())!);
    }
    return since;
  }

  private async digestOf(definition: MetricDefinition): Promise<number> {
    const { name, collector, factor, offset, mutate, mutateMap } = definition;
    const { descriptor } = await this.site.collectorNamed(collector);
    const { extraArgs } = this.site.bindMetric(definition, descriptor);
    const text = JSON.stringify(
      [name, collector, factor, offset, mutate, mutateMap, extraArgs],
      (_key, value: unknown) => (typeof value === 'bigint' ? String(value) : value),
    );
    return createHash('sha256').update(text).digest().readUIntBE(0, 6);
  }
}
