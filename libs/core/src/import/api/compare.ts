import { toDecimal, ZERO, type Decimal } from '@margay/sdk';
import { addSums, ALL_SCOPES, type SumsByScope } from './point-source';

/** One scope's month, as CloudKitty sums it up and as it was copied. */
export interface MonthTotal {
  readonly month: string;
  /** Null for points that have no scope, and for the sum of all where CloudKitty has no other. */
  readonly scope: string | null;
  readonly cloudkitty: string;
  readonly margay: string;
  /** Whether the prices agree, and the quantities too where CloudKitty sums them. */
  readonly equal: boolean;
}

/** `tolerance` is both a share of the sum and the least difference that counts. */
export function compareSums(
  month: string,
  theirs: SumsByScope,
  copied: SumsByScope,
  tolerance: string,
): MonthTotal[] {
  const ours: SumsByScope = new Map();
  for (const [scopeId, sums] of copied) addSums(ours, theirs.has(ALL_SCOPES) ? ALL_SCOPES : scopeId, sums);
  const isClose = (a: Decimal, b: Decimal) =>
    a
      .minus(b)
      .abs()
      .lte(a.abs().plus(1).times(toDecimal(tolerance)));
  return [...new Set([...theirs.keys(), ...ours.keys()])].sort().map((scopeId) => {
    const { qty, price = ZERO } = theirs.get(scopeId) ?? {};
    const own = ours.get(scopeId);
    return {
      month,
      scope: scopeId === '' || scopeId === ALL_SCOPES ? null : scopeId,
      cloudkitty: price.toFixed(),
      margay: (own?.price ?? ZERO).toFixed(),
      equal: isClose(price, own?.price ?? ZERO) && (qty === undefined || isClose(qty, own?.qty ?? ZERO)),
    };
  });
}

const DIFFERENCES_SHOWN = 20;

/** Why the import cannot be complete, in lines. */
export function objectToDifferences(totals: readonly MonthTotal[]): string[] {
  const differing = totals.filter(({ equal }) => !equal);
  if (differing.length === 0) return [];
  const lines = differing.slice(0, DIFFERENCES_SHOWN).map(({ month, scope, cloudkitty, margay }) => {
    const detail = cloudkitty === margay ? ', with other quantities' : '';
    return `${month} ${scope ?? '(no scope)'}: CloudKitty ${cloudkitty}, copied ${margay}${detail}`;
  });
  const heading = `${differing.length} of ${totals.length} totals differ from CloudKitty's summary, so the import is not complete:`;
  const advice =
    'If CloudKitty has periods longer than [collect] period, repeat with --longest-period SECONDS. ' +
    'To go on with what was copied, repeat with --accept-differences.';
  return [heading, ...lines, advice];
}
