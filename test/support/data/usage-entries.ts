import { parseFields } from '@margay/sdk';
import { FILE_OPTIONS, labelsOf, UsageFiles, type Usage } from '@margay/usage-file';

export const fileOptions = (given = {}) =>
  parseFields(FILE_OPTIONS, { path: 'usage', settle_seconds: 0, ...given }).values;

export const openFiles = (path: string, options = {}) =>
  UsageFiles.open(fileOptions({ path, ...options }), 'project_id');

/** All that an index holds, by line. */
export function entriesOf({ holdings }: Usage) {
  return [...holdings.values()]
    .flat()
    .flatMap((holding) =>
      holding.rows.segments
        .flatMap((segment) => [...segment.blocks()])
        .flatMap(([scopeId, read]) =>
          read().map((entry) => ({
            ...entry,
            scopeId,
            metric: holding.metric,
            labels: labelsOf(holding, entry.labels),
          })),
        ),
    )
    .sort((one, other) => one.line - other.line);
}
