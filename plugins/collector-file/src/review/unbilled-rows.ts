import { nearestName, type Doubt, type Review } from '@margay/sdk';
import { matcher, SKIP_ADVICE, spellingOf, type Holding, type Usage } from '@margay/usage-file';
import { isNearly } from '../measuring/slips';
import type { ExtraArgs, FileMetric } from '../options';

const MAX_LISTED = 20;

export function skippedEntries({ skipped }: Usage): Doubt[] {
  return Object.entries(SKIP_ADVICE).flatMap(([reason, advice]) => {
    const paths = skipped.filter((entry) => entry.reason === reason).map(({ path }) => path);
    const [file] = paths;
    if (file === undefined) return [];
    return {
      code: 'skipped-file',
      subject: reason,
      message: `The usage folder holds what is not read: ${listed(paths)}.`,
      advice: `${advice} in [collector_file]. If it holds no usage, add its name to exclude.`,
      count: paths.length,
      place: { file },
    };
  });
}

/** The metrics whose rows nothing bills. A wide file's row is billed if any one of its columns is. */
export function unreadMetrics(
  usage: Usage,
  metrics: readonly FileMetric[],
  ignored: readonly string[],
): Holding[] {
  const defined = new Set(metrics.map(({ name }) => name));
  const isIgnored = matcher(ignored);
  const isRowRead = ({ index }: Holding): boolean =>
    index.isWide && [...defined].some((name) => index.metrics.has(name));
  return [...usage.holdings]
    .filter(([name]) => !defined.has(name) && !isIgnored(name))
    .flatMap(([, holdings]) => holdings.filter((holding) => !isRowRead(holding)));
}

export function undefinedMetrics(unread: readonly Holding[], metrics: readonly FileMetric[]): Doubt[] {
  // A name that is nearly a metric's holds rating back, which says enough.
  const lost = unread.filter(({ metric }) => !metrics.some(({ name }) => isNearly(name, metric)));
  const names = [...new Set(lost.map(({ metric }) => metric))];
  const groups = names.length > MAX_LISTED ? [names] : names.map((name) => [name]);
  return groups.map((group) => {
    const holdings = group.length > 1 ? lost : lost.filter(({ metric }) => metric === group[0]);
    const { version, rows } = holdings[0] as Holding;
    return {
      code: 'undefined-metric',
      subject: group.length > 1 ? undefined : group[0],
      message: `The rows of ${listed(group.map((name) => `'${name}'`))} are not billed, because the metrics file has no such metric.`,
      advice:
        'Define the metric, or correct its name in the rows. To leave it unbilled, add it to ignore_metrics.',
      count: holdings.reduce((count, holding) => count + holding.rows.count, 0),
      place: { file: version.file, line: rows.line },
    };
  });
}

/** Metrics that no file holds, although the files hold others. */
export function absentMetrics(
  usage: Usage,
  metrics: readonly FileMetric[],
  unread: readonly Holding[],
): Doubt[] {
  const columns = usage.parts.flatMap(({ index }) => (index.isWide ? [...index.metrics.keys()] : []));
  const spare = new Set([...unread.map(({ metric }) => metric), ...columns]);
  for (const { name } of metrics) spare.delete(name);
  return metrics.flatMap(({ name, type }) => {
    if (usage.holdings.has(name) || usage.holdings.size === 0) return [];
    const nearest = nearestName(name, spare);
    return {
      code: 'unknown-metric',
      subject: name,
      type,
      message: `No row has the metric '${name}'.`,
      advice: nearest ? `Did you mean '${nearest}'?` : 'Add its rows, or take it out of the metrics file.',
    };
  });
}

/** Rows of no scope, or of one that the fetcher does not list. */
export function ownerlessRows(usage: Usage, { metrics, scopeIds }: Review<ExtraArgs>): Doubt[] {
  const known = new Set(scopeIds);
  const found = new Map<boolean, { count: number; place: Doubt['place']; names: Set<string> }>();
  for (const { version, rows } of [...new Set(metrics.map(({ name }) => name))].flatMap(
    (name) => usage.holdings.get(name) ?? [],
  )) {
    for (const [scopeId, [line, count]] of rows.scopes()) {
      if (known.has(scopeId) || (scopeId === '' && !usage.layout.hasBlanks)) continue;
      const tally = found.get(scopeId === '') ?? {
        count: 0,
        place: { file: version.file, line },
        names: new Set(),
      };
      found.set(scopeId === '', tally);
      tally.count += count;
      tally.names.add(`'${scopeId}'`);
    }
  }
  return [...found].map(([isBlank, { count, place, names }]) => ({
    count,
    place,
    code: isBlank ? 'rows-without-scope' : 'unknown-scope',
    message: isBlank
      ? 'Rows are not billed, because they name no scope.'
      : `Rows are not billed, because the fetcher does not list their scopes: ${listed([...names])}.`,
    advice: isBlank
      ? 'Fill in the scope at the source, or choose another scope_column.'
      : 'Have the fetcher list them, or correct the scope in the rows.',
  }));
}

export function reusedIds({ repeats: { reused }, parts }: Usage): Doubt[] {
  const part = parts.find(({ index }) => index === reused?.first.index);
  if (!reused || !part) return [];
  return [
    {
      code: 'reused-id',
      message: 'Rows are not billed, because a later row has the same id, although it has another time.',
      advice: 'If they are different usage, add the column with the time to id_columns, and reprocess.',
      count: reused.count,
      place: { file: part.version.file, line: reused.first.line },
    },
  ];
}

/** Gigabytes and hours must not be added up. */
export function mixedUnits(usage: Usage, { name, type, groupby, metadata, extraArgs }: FileMetric): Doubt[] {
  const holdings = usage.holdings.get(name) ?? [];
  const units = [...new Set(holdings.flatMap(({ rows }) => [...rows.units]))];
  const [column = ''] = usage.layout.columns.unit ?? [];
  if (units.length < 2 || extraArgs.value_column || spellingOf(column, [...groupby, ...metadata])) return [];
  return [
    {
      code: 'mixed-units',
      subject: name,
      type,
      message: `The rows of '${name}' are billed as one quantity, but have different units: ${listed(units)}.`,
      advice: `Add ${column} to the metric's metadata, price each unit, and reprocess.`,
      place: { file: (holdings[0] as Holding).version.file },
    },
  ];
}

function listed(names: readonly string[]): string {
  const more = names.length - MAX_LISTED;
  return names.slice(0, MAX_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
