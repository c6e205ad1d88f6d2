import type { Decimal } from '@margay/sdk';
import { selects, type Selector } from '../terms/plan';

/** The month's total of one scope and type, and of one value of each label that the terms look at. */
export interface Usage {
  readonly scope: string;
  readonly type: string;
  /** Those that the points have. */
  readonly labels: ReadonlyMap<string, string>;
  readonly qty: Decimal;
  /** Each quantity times the seconds of its period. Given only for the types that the terms hold over time. */
  readonly held: Decimal;
  readonly price: Decimal;
}

export interface ChargeQuery extends Partial<Selector> {
  readonly scopes: readonly string[];
  readonly groupby?: readonly string[];
}

/** What the steps need to know besides the usage and the plan. */
export interface Context {
  readonly monthSeconds: number;
  readonly itemize: readonly string[];
  readonly hourlyTypes: readonly string[];
  scopeName(scope: string): string;
  unitOf(type: string): string;
  queryFor(charges: ChargeQuery): string;
}

export function isSelected(selector: Selector, { type, labels }: Usage): boolean {
  return selects(selector, type, (name) => labels.get(name));
}

/** `volume.size (volume_type ssd)`. */
export function describeSelector({ type, where = {} }: Selector): string {
  const labels = Object.entries(where).map(([key, values]) => `${key} ${values.join(' or ')}`);
  return labels.length > 0 ? `${type} (${labels.join(', ')})` : type;
}
