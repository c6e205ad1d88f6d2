import { chunks, labelText, type DataPoint, type Period, type PointQuery, type Total } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { StoredCharges } from '../../charges/stored-charges';
import { ScopeKeys } from '../../scopes/scope-keys';
import type { Ids } from '../records/sql';
import { NO_SCOPE } from '../terms/claims';

/** More scopes than this are found faster by reading everyone's. */
const SCOPES_IN_A_QUERY = 900;
const MOST_QUERIES = 3;
const MAX_GROUPS = 2_000_000;

export interface PointsRequest extends Period {
  readonly scopes: Ids;
  readonly type?: string;
  readonly signal?: AbortSignal;
}

export interface TotalsRequest extends PointsRequest {
  readonly groupby?: readonly string[];
  readonly byPeriod?: boolean;
}

export interface ScopeTotal extends Total {
  readonly scope: string;
}

/** The store's charges by scope. A period belongs to the scopes of the key that it was rated under. */
@Injectable()
export class ScopeTotals {
  constructor(
    private readonly keys: ScopeKeys,
    private readonly charges: StoredCharges,
  ) {}

  /** Across a change of the scope key, a group may come twice. */
  async read(request: TotalsRequest): Promise<ScopeTotal[]> {
    const { groupby = [], byPeriod = false } = request;
    const isWanted = wanting(request.scopes);
    const found: ScopeTotal[] = [];
    for (const { scopeKey, query } of await this.queries(request)) {
      const keys = [...new Set([scopeKey, ...groupby])];
      const positions = groupby.map((key) => keys.indexOf(key));
      const totals = await this.charges.total({ ...query, groupby: keys, byPeriod, maxGroups: MAX_GROUPS });
      for (const { group, begin, qty, price, count } of totals) {
        const scope = group[0] ?? NO_SCOPE;
        if (isWanted(scope))
          found.push({
            scope,
            group: positions.map((index) => group[index] ?? null),
            begin,
            qty,
            price,
            count,
          });
      }
    }
    return found;
  }

  async *points(
    request: PointsRequest,
  ): AsyncGenerator<{ scope: string; period: Period; point: DataPoint }[]> {
    const isWanted = wanting(request.scopes);
    for (const { scopeKey, query } of await this.queries(request)) {
      for await (const { frame } of this.charges.scan(query)) {
        const points = [...frame.iterPoints()].map(([, point]) => ({
          scope: labelText(point.series.desc[scopeKey]) ?? NO_SCOPE,
          period: frame.period,
          point,
        }));
        yield points.filter(({ scope }) => isWanted(scope));
      }
    }
  }

  /** They may select more scopes than were asked for. */
  private async queries({
    begin,
    end,
    scopes,
    type,
    signal,
  }: PointsRequest): Promise<{ scopeKey: string; query: PointQuery }[]> {
    const named =
      scopes !== 'all' && !scopes.includes(NO_SCOPE) && scopes.length <= MOST_QUERIES * SCOPES_IN_A_QUERY;
    const lists: Ids[] = named ? [...chunks(scopes, SCOPES_IN_A_QUERY)] : ['all'];
    return (await this.keys.within({ begin, end })).flatMap(({ scopeKey, ...span }) =>
      lists.map((ids) => {
        const filters = new Map<string, readonly string[]>(type === undefined ? [] : [['type', [type]]]);
        const byLabel = scopeKey !== this.keys.configured && ids !== 'all';
        if (byLabel) filters.set(scopeKey, ids);
        return { scopeKey, query: { ...span, scopeIds: byLabel ? 'all' : ids, filters, signal } };
      }),
    );
  }
}

function wanting(scopes: Ids): (scope: string) => boolean {
  const wanted = scopes === 'all' ? undefined : new Set(scopes);
  return (scope) => wanted?.has(scope) ?? true;
}
