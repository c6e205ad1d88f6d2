import type { Series } from '@margay/sdk';
import { fieldName, tagName, TYPE_TAG, VARIANT_TAG } from './layout';
import { escapeKey, quote } from './line-protocol';

interface Name {
  readonly label: string;
  readonly stored: string;
}

/** All that follows from the names of a series' labels, which the series of one metric share. */
export class LabelNames {
  readonly groupby: readonly Name[];
  readonly metadata: readonly Name[];
  readonly scopeTag: string;
  /** Each tag that such a series can have, in the order of line protocol, with the text before its value. */
  readonly tags: readonly { readonly stored: string; readonly prefix: string }[];
  /** The fields `groupby` and `metadata`, in line protocol. */
  readonly fields: string;

  constructor(series: Series, scopeKey: string) {
    this.groupby = Object.keys(series.groupby).map((label) => ({ label, stored: tagName(label) }));
    this.metadata = Object.keys(series.metadata).map((label) => ({ label, stored: fieldName(label) }));
    this.scopeTag = tagName(scopeKey);
    const tags = new Set([TYPE_TAG, VARIANT_TAG, this.scopeTag, ...this.groupby.map(({ stored }) => stored)]);
    this.tags = [...tags].sort().map((stored) => ({ stored, prefix: `,${escapeKey(stored)}=` }));
    const joined = (names: readonly Name[]) => quote(names.map(({ stored }) => stored).join('|'));
    this.fields = `groupby=${joined(this.groupby)},metadata=${joined(this.metadata)}`;
  }

  fit({ groupby, metadata }: Series): boolean {
    return areNamed(Object.keys(groupby), this.groupby) && areNamed(Object.keys(metadata), this.metadata);
  }
}

function areNamed(labels: readonly string[], names: readonly Name[]): boolean {
  return labels.length === names.length && names.every(({ label }, index) => label === labels[index]);
}
