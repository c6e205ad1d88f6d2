import { hash } from 'node:crypto';
import {
  canonicalLabels,
  labelText,
  parseJson,
  Series,
  stringifyJson,
  toLabels,
  type Labels,
} from '@margay/sdk';
import type { Cell } from './influxql';
import { restoreText, storedValue, tagName, tagText, TYPE_TAG, VARIANT_TAG, type Tags } from './layout';

export interface EncodedSeries {
  /** For rank 0. */
  readonly tags: Tags;
  /** The value of the field `groupby`. */
  readonly groupbyNames: string;
  readonly details: string;
}

type Details = [oddGroupby: Labels, metadata: Labels, unit: string, description: string | null];

export function encodeSeries(
  type: string,
  series: Series,
  scope: { key: string; id: string | null },
): EncodedSeries {
  const tags = new Map([[TYPE_TAG, storedValue(type)]]);
  const odd = [];
  for (const [name, value] of Object.entries(series.groupby)) {
    const text = labelText(value);
    if (text) tags.set(tagName(name), storedValue(text));
    if (!text || text !== value) odd.push([name, value] as const);
  }
  // Only a tag can select points for deletion, so the scope is one wherever its label stands.
  if (scope.id !== null) tags.set(tagName(scope.key), storedValue(scope.id));

  const names = Object.keys(series.groupby).map(tagName);
  const labels = `${canonicalLabels(toLabels(Object.fromEntries(odd)))},${canonicalLabels(series.metadata)}`;
  tags.set(VARIANT_TAG, hash('sha256', `${names.toSorted().join('|')}\n${labels}`, 'base64url').slice(0, 16));
  return {
    tags: Object.fromEntries(tags),
    groupbyNames: names.join('|'),
    details: `[${labels},${stringifyJson(series.unit)},${stringifyJson(series.description)}]`,
  };
}

export function withRank(tags: Tags, rank: number): Tags {
  return rank === 0 ? tags : { ...tags, [VARIANT_TAG]: `${tags[VARIANT_TAG]}.${rank}` };
}

export function rankOf(tags: Tags): number {
  return Number(tags[VARIANT_TAG]?.split('.')[1] ?? 0);
}

/** The inverse of {@link encodeSeries}. `names` are the stored names of the `groupby` labels that are wanted. */
export function decodeSeries(tags: Tags, names: readonly string[], details: string): Series {
  const [odd, metadata, unit, description] = parseJson(details) as Details;
  const tagged = names.map((name) => [restoreText(name), tagText(tags, name) ?? undefined] as const);
  return new Series({
    groupby: { ...Object.fromEntries(tagged), ...odd },
    metadata,
    unit,
    description: description ?? undefined,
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
