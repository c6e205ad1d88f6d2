import { chunks, ConflictError, type Instant, type PointQuery } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../charges/stored-charges';
import { FOREVER } from '../charges/write-gate';
import { examples } from '../common/wording';
import { Site } from '../site/site';
import { configuredDetails, firstBegin, type TheirScope } from './their-scopes';

const MAX_GROUPS = 1_000_000;
const SCOPES_IN_A_QUERY = 100;

/** What to do with stored points past a cursor that a stop of CloudKitty does not explain. */
export type LaterPoints = 'keep' | 'drop';

/** CloudKitty stores a period and only then moves its cursor. This finds the points of a stop in between. */
@Injectable()
export class UnmarkedPeriods {
  constructor(
    private readonly site: Site,
    private readonly charges: StoredCharges,
  ) {}

  /** The scopes whose points from the cursor on have to go before Margay rates them. */
  async find(scopes: readonly TheirScope[], laterPoints?: LaterPoints): Promise<Set<string>> {
    const { plain, doubtful } = await this.survey(scopes);
    if (doubtful.length > 0 && !laterPoints) {
      throw new ConflictError(
        `the store has more than one unfinished period past CloudKitty's cursor for ${examples(doubtful)}. ` +
          'If CloudKitty rated those points, import with --later-points drop, and Margay rates them anew. ' +
          'If they were pushed through the API, import with --later-points keep.',
      );
    }
    return new Set([...plain, ...(laterPoints === 'drop' ? doubtful : [])]);
  }

  /** Scopes that have no row because CloudKitty was stopped in their very first period. */
  async unrecordedScopes(known: ReadonlySet<string>): Promise<TheirScope[]> {
    const { period } = this.site.settings.collect;
    const nextBegin = firstBegin(this.site);
    const stored = await this.stored({ begin: nextBegin, end: nextBegin + period, scopeIds: 'all' });
    const details = { ...configuredDetails(this.site), active: true };
    const strangers = [...stored.keys()]
      .filter((scopeId) => !known.has(scopeId))
      .map((scopeId) => ({ scopeId, nextBegin, details, dormant: false }));
    const { plain } = await this.survey(strangers);
    return strangers.filter(({ scopeId }) => plain.includes(scopeId));
  }

  private async survey(scopes: readonly TheirScope[]): Promise<{ plain: string[]; doubtful: string[] }> {
    const collected = new Set(this.site.metrics.map(({ type }) => type));
    const found = { plain: [] as string[], doubtful: [] as string[] };
    for (const begin of new Set(scopes.map(({ nextBegin }) => nextBegin))) {
      const alike = scopes.filter(({ nextBegin }) => nextBegin === begin).map(({ scopeId }) => scopeId);
      for (const scopeIds of chunks(alike, SCOPES_IN_A_QUERY)) {
        for (const [scopeId, groups] of await this.stored({ begin, end: FOREVER, scopeIds })) {
          if (!groups.some(({ type }) => collected.has(type))) continue;
          const plain = groups.every((group) => collected.has(group.type) && group.begin === begin);
          found[plain ? 'plain' : 'doubtful'].push(scopeId);
        }
      }
    }
    return found;
  }

  private async stored(query: Omit<PointQuery, 'filters'>) {
    const groupby = [this.site.settings.collect.scope_key, 'type'];
    const byScope = new Map<string, { type: string; begin?: Instant }[]>();
    const totals = await this.charges.total({
      ...query,
      filters: new Map(),
      groupby,
      byPeriod: true,
      maxGroups: MAX_GROUPS,
    });
    for (const { group, begin } of totals) {
      const [scopeId, entry] = [group[0], { type: group[1] as string, begin }];
      if (typeof scopeId === 'string' && !byScope.get(scopeId)?.push(entry)) byScope.set(scopeId, [entry]);
    }
    return byScope;
  }
}
