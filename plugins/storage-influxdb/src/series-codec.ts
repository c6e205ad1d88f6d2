import { hash } from 'node:crypto';
import { canonicalLabels, labelText, parseJson, Series, toLabels, type Labels } from '@margay/sdk';
import type { Cell } from './influxql';
import { restoreText, storedValue, tagText, TYPE_TAG, VARIANT_TAG, type Tags } from './layout';
import type { LabelNames } from './label-names';

/** The server copies the tags for each field, so longer metadata is cheaper in a field of its own. */
const MAX_VARIANT_LENGTH = 200;
const RANK = /\.(\d+)$/;

export interface EncodedSeries {
  /** For rank 0. */
  readonly tags: Tags;
  /** Only if the variant is a hash. */
  readonly details?: string;
}

type Details = [oddGroupby: Labels, metadata: Labels];

/** `names` are those of the series. */
export function encodeSeries(
  type: string,
  series: Series,
  scopeId: string | null,
  names: LabelNames,
): EncodedSeries {
  const tags = Object.setPrototypeOf({ [TYPE_TAG]: storedValue(type) }, null) as Record<string, string>;
  const odd = [];
  for (const { label, stored } of names.groupby) {
    const value = series.groupby[label];
    const text = labelText(value);
    if (text) tags[stored] = storedValue(text);
    if (!text || text !== value) odd.push([label, value] as const);
  }
  // Only a tag can select points for deletion, so the scope is one wherever its label stands.
  const scopeIsExtra = scopeId !== null && !(names.scopeTag in tags);
  if (scopeId !== null) tags[names.scopeTag] = storedValue(scopeId);

  const metadata = canonicalLabels(series.metadata);
  const fits = metadata.length <= MAX_VARIANT_LENGTH && storedValue(metadata) === metadata;
  if (fits && odd.length === 0 && !scopeIsExtra) {
    tags[VARIANT_TAG] = metadata;
    return { tags };
  }
  const details = `[${canonicalLabels(toLabels(Object.fromEntries(odd)))},${metadata}]`;
  const sortedNames = names.groupby.map(({ stored }) => stored).sort();
  tags[VARIANT_TAG] = hash('sha256', `${sortedNames.join('|')}\n${details}`, 'base64url').slice(0, 16);
  return { tags, details };
}

export function withRank(tags: Tags, rank: number): Tags {
  return rank === 0 ? tags : { ...tags, [VARIANT_TAG]: `${tags[VARIANT_TAG]}.${rank}` };
}

export function rankOf(tags: Tags): number {
  return Number(RANK.exec(tags[VARIANT_TAG] ?? '')?.[1] ?? 0);
}

/** The inverse of {@link encodeSeries}. `names` are the stored names of the `groupby` labels that are wanted. */
export function decodeSeries(
  tags: Tags,
  names: readonly string[],
  { details, unit, description }: Partial<Record<'details' | 'unit' | 'description', Cell>>,
): Series {
  const variant = tags[VARIANT_TAG]!.replace(RANK, '');
  const [odd, metadata] = parseJson(variant.startsWith('{') ? `[{},${variant}]` : String(details)) as Details;
  const tagged = names.map((name) => [restoreText(name), tagText(tags, name) ?? undefined] as const);
  return new Series({
    groupby: { ...Object.fromEntries(tagged), ...odd },
    metadata,
    unit: typeof unit === 'string' ? restoreText(unit) : '',
    description: typeof description === 'string' ? restoreText(description) : undefined,
  });
}

export function splitNames(joined: Cell | undefined): string[] {
  return typeof joined === 'string' ? joined.split('|').filter((name) => name !== '') : [];
}

/** The series of a point that CloudKitty wrote. It stores no tag for an empty label, and no field for a null one. */
export function decodeCloudKittySeries(tags: Tags, field: (name: string) => Cell | undefined): Series {
  const [unit, description] = [field('unit'), field('description')];
  return new Series({
    groupby: Object.fromEntries(
      splitNames(field('groupby')).map((name) => [name, tagText(tags, name) ?? '']),
    ),
    metadata: Object.fromEntries(splitNames(field('metadata')).map((name) => [name, field(name) ?? null])),
    unit: labelText(unit) ?? '',
    description: labelText(description) || undefined,
  });
}
