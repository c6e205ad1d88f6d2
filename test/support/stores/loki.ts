import { json } from 'node:stream/consumers';
import { serveOnLoopback } from '../servers/loopback';

interface Entry {
  readonly time: bigint;
  readonly line: string;
  readonly labels: Readonly<Record<string, string>>;
}

const HIGHEST_LIMIT = 5000;

/**
 * A stand-in for the two routes of Loki that CloudKitty's driver uses, since no package of Loki can be
 * installed. It knows the queries of that driver alone: equal labels, before and after `| json`.
 * The points of `filedByEnd` get the time that the driver's earlier releases gave them.
 */
export async function startLoki(filedByEnd: string) {
  const entries: Entry[] = [];
  const state: { fails(question: { begin: number; query: string }): boolean } = { fails: () => false };
  const server = await serveOnLoopback(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://loki');
    if (pathname === '/push') {
      const { streams } = (await json(request)) as {
        streams: { stream: { project_id: string }; values: string[][] }[];
      };
      for (const { stream, values } of streams)
        for (const [time, line] of values)
          entries.push({
            time:
              stream.project_id === filedByEnd
                ? BigInt(Date.parse(JSON.parse(line).end)) * 1_000_000n
                : BigInt(time),
            line,
            labels: { ...Object.fromEntries(extracted(JSON.parse(line))), ...stream },
          });
      return void response.writeHead(204).end();
    }
    const [start, end, limit] = ['start', 'end', 'limit'].map((name) => BigInt(searchParams.get(name)));
    const failing = state.fails({ begin: Number(start / 1_000_000_000n), query: searchParams.get('query') });
    if (failing || limit > HIGHEST_LIMIT) return void response.writeHead(failing ? 500 : 400).end();
    const wanted = [...searchParams.get('query').matchAll(/(\w+) ?= ?"([^"]*)"/g)];
    const found = entries
      .filter(
        ({ time, labels }) =>
          start <= time && time < end && wanted.every(([, name, value]) => labels[name] === value),
      )
      .sort((a, b) => Number(b.time - a.time))
      .slice(0, Number(limit));
    const result = found.map(({ time, line, labels }) => ({
      stream: labels,
      values: [[String(time), line]],
    }));
    response.end(
      JSON.stringify({ data: { result, stats: { summary: { totalEntriesReturned: found.length } } } }),
    );
  });
  return Object.assign(state, server);
}

/** The labels that `| json` makes of a line. */
function extracted(value: object, prefix = ''): [string, string][] {
  return Object.entries(value).flatMap(([name, member]): [string, string][] => {
    if (member === null) return [];
    return typeof member === 'object'
      ? extracted(member, `${prefix}${name}_`)
      : [[prefix + name, String(member)]];
  });
}
