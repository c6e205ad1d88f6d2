import { stringifyJson, type Logger, type PointQuery } from '@margay/sdk';
import { bulk, failOn, overwriteLine, type Operation } from './bulk';
import { encodeOwnFields, IdSequence } from './document';
import type { ForeignPoint, PointSource } from './point-source';
import { EVERYTHING, ownQuery } from './selection';

/**
 * Adds our fields to every document of CloudKitty's, in place and changing nothing else in it. Each
 * document counts once before and after, so the work can be interrupted and repeated.
 */
export async function upgradeDocuments(source: PointSource, logger: Logger): Promise<void> {
  let documents = 0;
  await source.index.refresh();
  for await (const window of source.windows(EVERYTHING)) {
    const upgraded = await upgradeWindow(source, { ...EVERYTHING, ...window });
    documents += upgraded;
    if (upgraded > 0) logger.info({ documents }, "Upgrading CloudKitty's documents");
  }
  await source.index.refresh();
}

async function upgradeWindow(source: PointSource, query: PointQuery): Promise<number> {
  const foreign: ForeignPoint[] = [];
  for await (const page of source.foreign(query)) foreign.push(...page);
  if (foreign.length === 0) return 0;

  const taken = new Set<string>();
  for await (const { id } of source.own(ownQuery(query))) taken.add(id);
  const ids = new IdSequence();
  const operations = foreign.map((found) => {
    let id = ids.next(found);
    while (taken.has(id)) id = ids.next(found);
    return upgrade(found, id);
  });
  failOn(source.index, await bulk(source.index, operations));
  return operations.length;
}

function upgrade(found: ForeignPoint, id: string): Operation {
  const members = stringifyJson({ ...found.hit._source, margay: undefined }).slice(1, -1);
  return { lines: () => `${overwriteLine(found.hit)}{${members},"margay":${encodeOwnFields(found, id)}}\n` };
}
