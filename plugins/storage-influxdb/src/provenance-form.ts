import {
  parseProvenance,
  provenanceOf,
  provenanceText,
  type Origin,
  type Pricing,
  type Provenance,
} from '@margay/sdk';
import type { Cell } from './influxql';
import { hasFlag, PROVENANCE_FIELD, restoreText } from './layout';
import { textField } from './line-protocol';

// An ordinary provenance is flags of the form, which cost the server nothing.
const ORIGINS: Record<Origin, number> = { collected: 8, pushed: 16 };
const PRICINGS: Record<Pricing, number> = { covered: 32, unpriced: 64, given: 128, unjudged: 0 };
const HAS_FIELD = 256;

/** The flags for the form, and the field if they do not say it all. */
export function encodeProvenance(provenance: Provenance | undefined): { flags: number; field?: string } {
  if (!provenance) return { flags: 0 };
  const flags = ORIGINS[provenance.origin] + PRICINGS[provenance.pricing];
  if (!provenance.before) return { flags };
  return { flags: flags + HAS_FIELD, field: `${PROVENANCE_FIELD}=${textField(provenanceText(provenance))}` };
}

export function decodeProvenance(form: number, field: Cell | undefined): Provenance | undefined {
  if (hasFlag(form, HAS_FIELD)) return parseProvenance(restoreText(String(field)));
  const origin = flagged(ORIGINS, form);
  return origin && provenanceOf(origin, flagged(PRICINGS, form)!);
}

function flagged<Name extends string>(flags: Record<Name, number>, form: number): Name | undefined {
  for (const name in flags) if (hasFlag(form, flags[name])) return name;
  return undefined;
}
