import {
  ZERO,
  type Decimal,
  type Period,
  type StorageDriver,
  type Total,
  type TotalQuery,
} from '@margay/sdk';

type Totals = Pick<StorageDriver, 'total'>;

export type Amounts = Pick<Total, 'qty' | 'price' | 'count'>;

/** A scope and type whose totals in one month are not the same in both stores. */
export interface Difference {
  readonly scopeId: string | null;
  readonly type: string;
  readonly source: Amounts;
  readonly target: Amounts;
}

export interface MonthComparison {
  /** The month, or the part of it that was asked for. */
  readonly span: Period;
  /** These three describe the source. */
  readonly scopes: number;
  readonly points: number;
  readonly price: Decimal;
  readonly differences: readonly Difference[];
}

const NOTHING: Amounts = { qty: ZERO, price: ZERO, count: 0 };

export function everything(
  span: Period,
  grouping: Partial<Pick<TotalQuery, 'groupby' | 'byPeriod'>> = {},
): TotalQuery {
  const maxGroups = Number.MAX_SAFE_INTEGER;
  return {
    ...span,
    scopeIds: 'all',
    filters: new Map(),
    groupby: [],
    byPeriod: false,
    maxGroups,
    ...grouping,
  };
}

/** The totals of two stores, side by side. */
export async function pairTotals(
  source: Totals,
  target: Totals,
  query: TotalQuery,
): Promise<(Pick<Total, 'group' | 'begin'> & Record<'source' | 'target', Amounts>)[]> {
  const pairs = new Map<string, Awaited<ReturnType<typeof pairTotals>>[number]>();
  for (const [side, store] of [
    ['source', source],
    ['target', target],
  ] as const) {
    for (const { group, begin, ...amounts } of await store.total(query)) {
      const key = JSON.stringify([begin, group]);
      pairs.set(key, { group, begin, source: NOTHING, target: NOTHING, ...pairs.get(key), [side]: amounts });
    }
  }
  return [...pairs.values()];
}

export function agree({ source, target }: Record<'source' | 'target', Amounts>): boolean {
  return source.count === target.count && source.qty.eq(target.qty) && source.price.eq(target.price);
}

/** Types are kept apart, since their quantities have different units. */
export async function compareMonth(
  source: Totals,
  target: Totals,
  span: Period,
  scopeKey: string,
): Promise<MonthComparison> {
  const pairs = await pairTotals(source, target, everything(span, { groupby: [scopeKey, 'type'] }));
  const inSource = pairs.filter((pair) => pair.source.count > 0);
  return {
    span,
    scopes: new Set(inSource.map(({ group }) => group[0])).size,
    points: inSource.reduce((sum, pair) => sum + pair.source.count, 0),
    price: inSource.reduce((sum, pair) => sum.plus(pair.source.price), ZERO),
    differences: pairs
      .filter((pair) => !agree(pair))
      .map(({ group: [scopeId = null, type], ...sides }) => ({
        scopeId,
        type: type ?? '',
        source: sides.source,
        target: sides.target,
      })),
  };
}
