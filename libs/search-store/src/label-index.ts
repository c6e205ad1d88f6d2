import { hash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { groupValue, type Series } from '@margay/sdk';

/*
 * A field for each label name would let users grow the mapping without bound, and the server cannot
 * hold every name or value. So labels are indexed in a fixed set of fields:
 *
 * - for filters, one list with a term for each label;
 * - for grouping, slots. A name always has the same slot, which holds every label of the point that
 *   falls into it. Where two names share one, the server returns finer groups and we add them up.
 *
 * All of this is part of the stored format.
 */
const SLOT_COUNT = 128;

/** These never share their slot. */
const COMMON_NAMES = [
  ...['type', 'project_id', 'tenant_id', 'project', 'namespace', 'id', 'resource_id', 'user_id'],
  ...['week_of_the_year', 'day_of_the_year', 'month', 'year'],
];

const LONGEST_TERM = 100;
/** In UTF-8 this stays under Lucene's limit of 32,766 bytes. */
const LONGEST_SLOT = 8000;
const DIGEST_MARK = '#';

export type Label = readonly [name: string, text: string];

export const SLOT_FIELDS = Array.from({ length: SLOT_COUNT }, (_, slot) => `slot_${slot}`);

/** 132 bits of a hash. `json` must be JSON, in which a lone surrogate keeps its identity. */
export function digest(json: string): string {
  return hash('sha256', json, 'base64url').slice(0, 22);
}

export function slotOf(name: string): string {
  const common = COMMON_NAMES.indexOf(name);
  const shared = SLOT_COUNT - COMMON_NAMES.length;
  return `slot_${common >= 0 ? common : COMMON_NAMES.length + (crc32(name) % shared)}`;
}

export function termOf(label: Label): string {
  return shorten(JSON.stringify(label), LONGEST_TERM);
}

/** Every label that a query can name, the metric type included. */
export function searchableLabels(type: string, series: Series): Label[] {
  const names = new Set(['type', ...Object.keys(series.desc).sort()]);
  return [...names].flatMap((name) => {
    const text = groupValue(type, series, name);
    return text === null ? [] : [[name, text] as const];
  });
}

/** The `terms` and slot fields of a document. */
export function indexLabels(labels: readonly Label[]): Record<string, string | string[]> {
  const bySlot = new Map<string, Label[]>();
  for (const label of labels) {
    const slot = slotOf(label[0]);
    const held = bySlot.get(slot);
    if (held) held.push(label);
    else bySlot.set(slot, [label]);
  }
  const slots = [...bySlot].map(
    ([slot, held]) => [slot, shorten(JSON.stringify(held), LONGEST_SLOT)] as const,
  );
  const digests = slots.map(([, content]) => content).filter(isDigest);
  return { terms: [...labels.map(termOf), ...digests], ...Object.fromEntries(slots) };
}

/** Whether a slot holds a digest in place of long labels. Any document with that term has them. */
export function isDigest(content: string): boolean {
  return content.startsWith(DIGEST_MARK);
}

function shorten(json: string, longest: number): string {
  return json.length <= longest ? json : DIGEST_MARK + digest(json);
}
