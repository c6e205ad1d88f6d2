import type { Doubt } from '@margay/sdk';
import type { Usage } from '@margay/usage-file';
import { familyOf } from './freshness';

/** Rows that were still running when their file was written, and of which the next exports say nothing. */
export function unfinishedRows({ parts, repeats }: Usage): Doubt[] {
  const lastOfFamily = new Map(parts.map(({ version }) => [familyOf(version.file), version]));
  const lost = parts.flatMap(({ version: { file, modifiedMs }, index }) => {
    const running = repeats.running.get(index);
    const isContinued = (lastOfFamily.get(familyOf(file))?.modifiedMs ?? 0) > modifiedMs;
    return running && isContinued ? [{ file, ...running }] : [];
  });
  const [first] = lost;
  if (!first) return [];
  return [
    {
      code: 'unfinished-rows',
      message:
        'Rows were still running when they were exported, and no later file tells how they ended. An export may be missing.',
      advice: 'Export the time since then again. Until then they are billed as far as they are known.',
      count: lost.reduce((sum, { count }) => sum + count, 0),
      place: { file: first.file, line: first.line },
    },
  ];
}
