import { grouped } from '../../common/grouped';
import type { Descriptions } from '../../scopes/descriptions';
import { listedScopes, type Terms } from './account';
import type { Conditions } from './fields';

/** Stands for the scope of points that were pushed without one. */
export const NO_SCOPE = '';
const NO_SCOPE_ACCOUNT = '(no scope)';

const known = new WeakMap<Terms, { descriptions: Descriptions; claims: Claims }>();

/** Which accounts claim which scopes, by listing or matching them. */
export class Claims {
  readonly shared: boolean;
  /** Some account takes scopes by their attributes. */
  readonly matching: boolean;
  private readonly owners = new Map<string, string[]>();
  private readonly claimed = new Map<string, string[]>();

  static of(terms: Terms, descriptions: Descriptions): Claims {
    if (known.get(terms)?.descriptions !== descriptions)
      known.set(terms, { descriptions, claims: new Claims(terms, descriptions) });
    return known.get(terms)!.claims;
  }

  private constructor({ accounts }: Terms, descriptions: Descriptions) {
    const matching = matcher(descriptions);
    for (const account of [...accounts.keys()].sort()) {
      const terms = accounts.get(account)!;
      const scopes = new Set([
        ...listedScopes(account, terms),
        ...(terms.match ? matching(terms.match) : []),
      ]);
      this.claimed.set(account, [...scopes]);
      for (const scope of scopes) this.owners.set(scope, [...this.claimantsOf(scope), account]);
    }
    this.matching = [...accounts.values()].some(({ match }) => match);
    this.shared = [...accounts.values()].some(({ shared }) => shared);
  }

  /** More than one is a fault. */
  claimantsOf(scope: string): readonly string[] {
    return this.owners.get(scope) ?? [];
  }

  /** A scope that no one claims is an account of its own, under its id. */
  accountOf(scope: string): string {
    return this.owners.get(scope)?.[0] ?? (scope === NO_SCOPE ? NO_SCOPE_ACCOUNT : scope);
  }

  claimedBy(account: string): readonly string[] {
    return this.claimed.get(account) ?? [];
  }

  /** The unclaimed scope, whether or not it exists, that would be billed under this id. */
  namesakeOf(account: string): string[] {
    const scope = account === NO_SCOPE_ACCOUNT ? NO_SCOPE : account;
    return this.owners.has(scope) ? [] : [scope];
  }

  contested(): string[] {
    return [...this.owners].filter(([, claimants]) => claimants.length > 1).map(([scope]) => scope);
  }
}

/** Finds the scopes that meet all conditions. Each attribute is indexed when it is first asked for. */
function matcher(descriptions: Descriptions): (conditions: Conditions) => string[] {
  const indexes = new Map<string, Map<string, { scope: string }[]>>();
  const valuesOf = (scope: string, key: string): readonly string[] => {
    const { attributes } = descriptions.get(scope)!;
    return Object.hasOwn(attributes, key) ? [attributes[key]!].flat() : [];
  };
  const having = ([key, values]: [string, readonly string[]]): { scope: string }[] => {
    if (!indexes.has(key)) {
      const pairs = [...descriptions.keys()].flatMap((scope) =>
        valuesOf(scope, key).map((value) => ({ scope, value })),
      );
      indexes.set(
        key,
        grouped(pairs, ({ value }) => value),
      );
    }
    return values.length === 1
      ? (indexes.get(key)!.get(values[0]!) ?? [])
      : values.flatMap((value) => indexes.get(key)!.get(value) ?? []);
  };
  return (conditions) => {
    const entries = Object.entries(conditions);
    const [fewest = []] = entries.map(having).sort((a, b) => a.length - b.length);
    return fewest
      .map(({ scope }) => scope)
      .filter((scope) =>
        entries.every(([key, values]) => valuesOf(scope, key).some((value) => values.includes(value))),
      );
  };
}
