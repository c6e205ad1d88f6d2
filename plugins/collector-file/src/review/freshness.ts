import { formatTime, NotFoundError, type Gap, type Instant, type Period } from '@margay/sdk';
import { DAY, type FileVersion, type Holding, type Part, type Usage } from '@margay/usage-file';

/** A file that no later one continues. What it reports is known only up to its last write. */
interface Feed {
  readonly file: string;
  readonly parts: readonly Part[];
  readonly writtenAt: Instant;
  /** By metric, the scopes that depend on it. */
  readonly scopes: ReadonlyMap<string, readonly string[]>;
}

// A date in a name, or the number of a rotated log.
const SERIAL = /\d{4}[-_./]?\d\d(?:[-_./T:]?\d\d){0,4}|(?:\.\d+)?(?:\.gz)?$/g;

/** Equal for files whose names differ only in a date. */
export function familyOf(file: string): string {
  return file.replace(SERIAL, '');
}

/** Which time the files can tell of. A file says nothing of the time after it was written. */
export class Freshness {
  private readonly writtenAt: Instant;
  private feeds?: readonly Feed[];

  constructor(private readonly usage: Usage) {
    this.writtenAt = usage.parts.reduce((last, { version }) => Math.max(last, writtenAtOf(version)), 0);
  }

  /** Where no file at all reaches a period, the next export will, so rating waits. */
  checkReached(periods: readonly Period[]): void {
    const unknown = periods.find((period) => !reaches(this.usage.parts, this.writtenAt, period));
    if (!unknown) return;
    throw new NotFoundError(
      `${this.usage.options.path} was last written at ${formatTime(this.writtenAt)}, so the period that ends at ` +
        `${formatTime(unknown.end)} waits for newer usage; update the file, or turn wait_for_updates off`,
    );
  }

  /** The time that some files reach, and the file with this metric's usage does not. */
  gaps(metric: string, periods: readonly Period[]): Gap[] {
    return (this.feeds ??= feedsOf(this.usage)).flatMap(({ file, parts, writtenAt, scopes }) => {
      const scopeIds = scopes.get(metric);
      const unknown = scopeIds ? periods.filter((period) => !reaches(parts, writtenAt, period)) : [];
      const [first, last] = [unknown[0], unknown.at(-1)];
      if (!first || !last) return [];
      return {
        code: 'stale-file',
        subject: file,
        message: `${file} was last written at ${formatTime(writtenAt)}. Other files go on, so its later usage may be missing.`,
        advice: 'Export it again. If there was no usage, touch it; if there will be no more, move it away.',
        place: { file },
        scopeIds,
        window: { begin: first.begin, end: last.end },
      };
    });
  }
}

/** A row that is dated after the last write speaks for the day before it, and for no more. */
function reaches(parts: readonly Part[], writtenAt: Instant, { begin, end }: Period): boolean {
  if (end <= writtenAt) return true;
  const days = Array.from(
    { length: Math.ceil((end - begin) / DAY) + 1 },
    (_, more) => Math.floor(begin / DAY) + more,
  );
  const from = Math.max(begin, writtenAt);
  return parts.some(({ index }) => days.some((day) => (index.latestStarts.get(day) ?? -Infinity) >= from));
}

/**
 * A file is continued by a later one whose name differs only in a date, or that has some scope's usage of
 * some metric too and reaches as far.
 */
function feedsOf({ parts, holdings }: Usage): Feed[] {
  const partsOf = groupBy(parts, ({ version }) => version);
  const holdingsOf = groupBy([...holdings.values()].flat(), ({ version }) => version);
  const families = new Map<string, Part[]>();
  const newestFirst = [...partsOf].sort(([one], [other]) => other.changedMs - one.changedMs);
  for (const [{ file }, own] of newestFirst) {
    const name = familyOf(file);
    if (!families.get(name)?.push(...own)) families.set(name, [...own]);
  }
  if (families.size === 1) return [];

  const feeds: Feed[] = [];
  const reached = new Map<string, Instant>();
  for (const family of families.values()) {
    const versions = [...new Set(family.map(({ version }) => version))];
    const held = versions.flatMap((version) => holdingsOf.get(version) ?? []);
    const end = held
      .flatMap(({ rows }) => rows.segments)
      .reduce((last, { window }) => Math.max(last, window.end), 0);
    const scopes = scopesByMetric(held);
    const pairs = [...scopes].flatMap(([metric, scopeIds]) =>
      scopeIds.map((scopeId) => `${metric}\0${scopeId}`),
    );
    const [newest] = versions as [FileVersion];
    if (!pairs.some((pair) => (reached.get(pair) ?? -Infinity) >= end)) {
      feeds.push({ file: newest.file, parts: family, writtenAt: writtenAtOf(newest), scopes });
    }
    for (const pair of pairs) reached.set(pair, Math.max(end, reached.get(pair) ?? end));
  }
  return feeds;
}

function scopesByMetric(holdings: readonly Holding[]): Map<string, string[]> {
  const scopes = new Map<string, Set<string>>();
  for (const { metric, rows } of holdings) {
    const known = scopes.get(metric) ?? new Set();
    for (const [scopeId] of rows.scopes()) if (scopeId !== '') known.add(scopeId);
    scopes.set(metric, known);
  }
  return new Map(
    [...scopes].filter(([, known]) => known.size > 0).map(([metric, known]) => [metric, [...known]]),
  );
}

function writtenAtOf({ changedMs }: FileVersion): Instant {
  return Math.floor(changedMs / 1000);
}

function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}
