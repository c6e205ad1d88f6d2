import type { ChangesRequest, SourceChange, SourceChanges } from '@margay/sdk';
import type { FileVersion, Holding, Segment, Usage } from '@margay/usage-file';
import { kindOf, type ExtraArgs, type FileMetric } from '../options';

interface Bookmark {
  /** By file: its size and time, and the digests of its segments. */
  readonly files: readonly (readonly [stamp: string, digests: string])[];
  /** Metrics whose rows were reported as unread. */
  readonly unread: readonly string[];
}

/** Beyond this many changed segments, their scopes are not named. */
const MAX_NAMED = 200;
const MAX_DIGESTS = 400_000;

/**
 * The time of every segment that no file had at the bookmark, so a file that is renamed, compressed or only
 * extended changes nothing of its past. Nor do other options, as long as the file stays as it is.
 */
export function changesSince(
  usage: Usage,
  request: ChangesRequest<ExtraArgs>,
  unread: readonly string[],
): SourceChanges {
  const before =
    request.since === undefined ? { files: [], unread: [] } : (JSON.parse(request.since) as Bookmark);
  const stamps = new Set(before.files.map(([stamp]) => stamp));
  const digests = new Set(before.files.flatMap(([, joined]) => joined.split(' ')));
  const digestsOf = new Map(usage.parts.map(({ version }) => [stampOf(version), [] as string[]]));
  const changed: [FileMetric, Holding, Segment][] = [];
  for (const metric of request.metrics) {
    const isNewlyRead = before.unread.includes(metric.name);
    for (const holding of usage.holdings.get(metric.name) ?? []) {
      const stamp = stampOf(holding.version);
      for (const segment of holding.rows.segments) {
        digestsOf.get(stamp)?.push(segment.digest);
        if (isNewlyRead || !(stamps.has(stamp) || digests.has(segment.digest)))
          changed.push([metric, holding, segment]);
      }
    }
  }
  const changes = changed.map(([metric, holding, segment]): SourceChange => {
    const { duration = 0, counter_max_gap } = metric.extraArgs;
    const reach = kindOf(metric, [holding]) === 'counter' ? counter_max_gap : duration;
    const window = { begin: segment.window.begin, end: segment.window.end + reach };
    return changed.length > MAX_NAMED ? { window } : { window, scopeIds: segment.scopeIds().filter(Boolean) };
  });
  let room = MAX_DIGESTS;
  const files = [...digestsOf].map(
    ([stamp, own]) => [stamp, (room -= own.length) < 0 ? '' : own.join(' ')] as const,
  );
  return {
    changes: changes.filter(({ scopeIds }) => scopeIds?.length !== 0),
    bookmark: JSON.stringify({ files, unread } satisfies Bookmark),
  };
}

function stampOf({ file, size, modifiedMs, changedMs }: FileVersion): string {
  return `${file} ${size} ${modifiedMs} ${changedMs}`;
}
