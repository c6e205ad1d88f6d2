import { setImmediate as pause } from 'node:timers/promises';
import { InvalidInputError, toLabels, type Instant, type Labels, type LabelValue } from '@margay/sdk';
import type { FileVersion, Skipped } from './folder';
import type { IndexedFile } from './indexed-file';
import type { FileIndex, MetricIndex } from './indexing/file-index';
import { Repeats } from './indexing/repeats';
import type { Layout } from './layouts/layout';
import { LAYOUTS } from './layouts/layouts';
import { placeOf } from './messages';
import { memberAt } from './names';
import type { ReadOptions } from './options';

/** A file, or what was added to one. */
export interface Part {
  readonly version: FileVersion;
  readonly index: FileIndex;
}

/** The rows of one metric in one part. */
export interface Holding extends Part {
  readonly metric: string;
  readonly rows: MetricIndex;
}

/** The rows of one scope, or those that name none. */
export interface ScopeRows {
  count: number;
  earliest: Instant;
  readonly holding: Holding;
  readonly line: number;
}

/** All files as they were at one moment. A new object whenever one has changed. */
export class Usage {
  readonly layout: Layout;
  readonly holdings = new Map<string, Holding[]>();
  private scopeRows?: Promise<Map<string, ScopeRows>>;

  private constructor(
    /** In the order of their names. */
    readonly parts: readonly Part[],
    readonly skipped: readonly Skipped[],
    readonly repeats: Repeats,
    readonly options: ReadOptions,
  ) {
    this.layout = LAYOUTS[options.layout];
    for (const part of parts) {
      for (const [metric, rows] of part.index.metrics) {
        const holding = { ...part, metric, rows };
        if (!this.holdings.get(metric)?.push(holding)) this.holdings.set(metric, [holding]);
      }
    }
  }

  static async of(
    files: readonly IndexedFile[],
    skipped: readonly Skipped[],
    options: ReadOptions,
  ): Promise<Usage> {
    const parts = files.flatMap(({ version, indexes }) => indexes.map((index) => ({ version, index })));
    const asWritten = parts.toSorted((one, other) => one.version.modifiedMs - other.version.modifiedMs);
    return new Usage(parts, skipped, await Repeats.among(asWritten.map(({ index }) => index)), options);
  }

  /** By scope id, which is empty for rows that name none. */
  scopes(): Promise<ReadonlyMap<string, ScopeRows>> {
    return (this.scopeRows ??= this.countScopes());
  }

  /** The label of that name, at that path, or of that name spelled another way. */
  findLabel(labels: Labels, name: string): LabelValue | undefined {
    const { tags, resource, clean } = this.layout;
    let found = memberAt(labels, name);
    if (found === undefined && tags) found = memberAt(memberAt(labels, tags), name);
    if (found === undefined && resource && name === 'id') found = memberAt(labels, resource);
    if (typeof found === 'string') return clean?.(found) ?? found;
    return toLabels({ found }).found;
  }

  /** Usage that belongs to nobody cannot be billed. Unless its layout writes such rows, it is an error. */
  unscoped(holding: Holding, line: number): Error {
    const { scope_column, scopeKey } = this.options;
    const others = Object.keys(labelsOf(holding, holding.rows.labels)).join(', ') || 'none';
    const wanted = scope_column ? `the scope column '${scope_column}'` : `the scope key '${scopeKey}'`;
    return new InvalidInputError(
      `${placeOf(holding.version.file, line)}: the row has no value for ${wanted} (its labels: ${others}); ` +
        'fill it in, or set scope_column to the column that says who pays',
    );
  }

  private async countScopes(): Promise<Map<string, ScopeRows>> {
    const scopes = new Map<string, ScopeRows>();
    for (const holding of [...this.holdings.values()].flat()) {
      for (const [scopeId, [line, count, , , earliest]] of holding.rows.scopes()) {
        const known = scopes.get(scopeId);
        if (known) [known.count, known.earliest] = [known.count + count, Math.min(known.earliest, earliest)];
        else scopes.set(scopeId, { count, earliest, holding, line });
      }
      await pause();
    }
    return scopes;
  }
}

export function labelsOf({ index }: Part, packed: string): Labels {
  return toLabels(index.unpackLabels(packed));
}
