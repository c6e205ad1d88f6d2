import type { Period, PointQuery } from '@margay/sdk';
import { tagRef, type Parameters } from './influxql';
import {
  END_OF_TIME,
  FIRST_TIME,
  tagName,
  tagOfKey,
  tagSpellings,
  tagText,
  VARIANT_TAG,
  type Tags,
} from './layout';

/** The server takes long over many alternatives, so a longer list is checked here instead. */
export const MAX_ALTERNATIVES = 200;

export type Writer = 'margay' | 'cloudkitty';

/** As a `PointQuery`, but able to name the points that have no scope. */
export interface Criteria extends Period {
  readonly scopeIds: readonly (string | null)[] | 'all';
  readonly filters?: PointQuery['filters'];
}

/**
 * Which points are wanted. The server narrows them by their tags, which may leave too many, since a
 * label need not be a tag; {@link accepts} has the last word.
 */
export class Selection {
  readonly begin: number;
  readonly end: number;
  readonly filters: PointQuery['filters'];
  readonly scopeTag: string;
  private readonly scopes?: ReadonlySet<string | null>;

  constructor(
    private readonly criteria: Criteria,
    readonly scopeKey: string,
  ) {
    this.begin = Math.max(criteria.begin, FIRST_TIME);
    this.end = Math.min(criteria.end, END_OF_TIME);
    this.filters = criteria.filters ?? new Map<string, string[]>();
    this.scopeTag = tagName(scopeKey);
    if (criteria.scopeIds !== 'all') this.scopes = new Set(criteria.scopeIds);
  }

  get isEmpty(): boolean {
    return (
      this.begin >= this.end ||
      this.scopes?.size === 0 ||
      [...this.filters.values()].some(({ length }) => length === 0)
    );
  }

  /** The tags that {@link accepts} looks at. */
  get tags(): string[] {
    return [...(this.scopes ? [this.scopeTag] : []), ...[...this.filters.keys()].map(tagOfKey)];
  }

  narrowed(change: Partial<Criteria>): Selection {
    return new Selection({ ...this.criteria, ...change }, this.scopeKey);
  }

  /** Whether this key is a tag on every point that has it. */
  isAlwaysTag(key: string): boolean {
    return key === 'type' || key === this.scopeKey;
  }

  scopeOf(tags: Tags): string | null {
    return tagText(tags, this.scopeTag);
  }

  accepts(tags: Tags, valueOf: (key: string) => string | null): boolean {
    if (this.scopes && !this.scopes.has(this.scopeOf(tags))) return false;
    return [...this.filters].every(([key, values]) =>
      (values as readonly (string | null)[]).includes(valueOf(key)),
    );
  }

  where(parameters: Parameters, writer?: Writer): string {
    const conditions = [timeCondition(this)];
    if (writer) conditions.push(writerCondition(writer));
    if (this.scopes && this.scopes.size <= MAX_ALTERNATIVES) {
      conditions.push(tagCondition(parameters, this.scopeTag, [...this.scopes]));
    }
    for (const [key, values] of this.filters) {
      if (values.length > MAX_ALTERNATIVES) continue;
      conditions.push(
        tagCondition(parameters, tagOfKey(key), this.isAlwaysTag(key) ? values : [...values, null]),
      );
    }
    return conditions.join(' AND ');
  }
}

export function timeCondition({ begin, end }: Period): string {
  return `time >= ${BigInt(begin) * 10n ** 9n} AND time < ${BigInt(end) * 10n ** 9n}`;
}

export function writerCondition(writer: Writer): string {
  return `${tagRef(VARIANT_TAG)} ${writer === 'margay' ? '!=' : '='} ''`;
}

/** Null stands for "no such tag". */
export function tagCondition(
  parameters: Parameters,
  tag: string,
  values: readonly (string | null)[],
): string {
  const spellings = values.flatMap((value) => (value === null ? [''] : tagSpellings(value)));
  return `(${spellings.map((spelling) => `${tagRef(tag)} = ${parameters.bind(spelling)}`).join(' OR ')})`;
}
