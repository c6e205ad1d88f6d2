import {
  isJsonNumber,
  labelText,
  tryDecimal,
  type Decimal,
  type Instant,
  type Labels,
  type LabelValue,
} from '@margay/sdk';
import { entryOf, type NamedRule, type ServiceRules, type Tiers } from './rule-index';

/** The rules of one group that a point's labels select, whatever its quantity. */
export interface GroupMatch {
  readonly group: string | null;
  readonly mappings: NamedRule[];
  /** General mappings whose place a mapping of the tenant took. */
  readonly replaced: NamedRule[];
  /** Each with the label's number, or with none if it measures the quantity. */
  readonly tierSets: { readonly tiers: Tiers; readonly amount?: Decimal }[];
}

/** Looks up each label in the rules, so the work depends on the point and not on how many rules exist. */
export function matchRules(
  service: ServiceRules,
  labels: Labels,
  tenant: string | null,
  instant: Instant,
): GroupMatch[] {
  const matches = new Map<string | null, GroupMatch>();
  const matchOf = (group: string | null) =>
    entryOf(matches, group, () => ({ group, mappings: [], replaced: [], tierSets: [] }));
  const fields = [null, ...Object.keys(labels)];

  for (const owner of tenant === null ? [null] : [tenant, null]) {
    const parents = service.parents.get(owner);
    if (!parents) continue;
    for (const field of fields) {
      const parent = parents.get(field);
      const value = parent && (field === null ? '' : spelling(labels[field]));
      if (!parent || typeof value !== 'string') continue;
      for (const [group, timelines] of parent.mappings.get(value) ?? []) {
        const [flat, rate] = [timelines.flat.at(instant), timelines.rate.at(instant)];
        if (!flat && !rate) continue;
        const { mappings, replaced } = matchOf(group);
        const tenants = mappings.filter((own) => own.field === field);
        // A rate that lies over the general price also lies over the tenant's.
        const rateStays = flat ? tenants.every(({ type }) => type === 'flat') : tenants.length === 0;
        if (flat) (tenants.length === 0 ? mappings : replaced).push(flat);
        if (rate) (rateStays ? mappings : replaced).push(rate);
      }
      if (parent.tierSets.size === 0) continue;
      const amount = field === null ? undefined : tryDecimal(labelText(labels[field])?.trim());
      if (field !== null && !amount) continue;
      for (const [group, tiers] of parent.tierSets) matchOf(group).tierSets.push({ tiers, amount });
    }
  }
  return [...matches.values()].sort((a, b) => compareNames(a.group, b.group));
}

/** Null first, then by code unit. */
export function compareNames(a: string | null, b: string | null): number {
  if (a === b) return 0;
  return a === null || (b !== null && a < b) ? -1 : 1;
}

/** A label's text. A float is spelled as Python does, since rules written for CloudKitty rely on that. */
function spelling(value: LabelValue | undefined): string | null {
  if (!isJsonNumber(value) || !/[.e]/i.test(value.text)) return labelText(value);
  const float = Number(value.text);
  const size = Math.abs(float);
  if (size === 0) return Object.is(float, -0) ? '-0.0' : '0.0';
  if (size < 1e-4 || size >= 1e16) return float.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
  return Number.isInteger(float) ? float.toFixed(1) : String(float);
}
