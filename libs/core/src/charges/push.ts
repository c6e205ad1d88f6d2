import { DataFrame, DataPoint, isRecord, Pacer, scopeOf, type Period, type ScopedFrame } from '@margay/sdk';
import { DAY } from '../common/periods';
import { storable, toScopedFrames } from './pushed-frames';

const PART_POINTS = 1000;

/** The points of one frame and type, as they were sent. */
interface Sent {
  readonly period: Period;
  readonly type: string;
  readonly path: string;
  readonly dicts: readonly unknown[];
}

/** For each list that has points in a part, their indexes. */
type Part = Map<Sent, number[]>;

/**
 * The frames of a request, checked whole and then made into points a part at a time. As objects
 * they would all together take twenty times the request's size.
 */
export class Push {
  private constructor(
    private readonly cuts: readonly Part[],
    private readonly scopeKey: string,
  ) {}

  /** Rejects, naming the place, unless every point can be stored. */
  static async check(dataframes: readonly unknown[], scopeKey: string): Promise<Push> {
    const pacer = new Pacer();
    let index = 0;
    const lists = (await pacer.map(dataframes, (dict) => listsOf(dict, `dataframes[${index++}]`))).flat();
    const size = lists.reduce((sum, { dicts }) => sum + dicts.length, 0);
    const parts = Array.from({ length: Math.ceil(size / PART_POINTS) }, (): Part => new Map());
    for (const list of lists) {
      await pacer.map(list.dicts.keys(), (at) => {
        const path = `${list.path}[${at}]`;
        const point = DataPoint.fromDict(list.dicts[at], path);
        storable(point, list.type, scopeOf(point.series, scopeKey), () => path);
        // Points of the same labels and begin stay together, or the later would overwrite the earlier.
        const part = parts[checksum(point.series.key, Math.floor(list.period.begin / DAY)) % parts.length]!;
        if (!part.get(list)?.push(at)) part.set(list, [at]);
      });
      if (pacer.due) await pacer.pause();
    }
    const push = new Push(parts, scopeKey);
    // Periods of several lengths can clash, which must show before the first part is stored.
    if (new Set(lists.map(({ period }) => period.end - period.begin)).size > 1)
      for (const checking = push.parts(); !(await checking.next()).done;);
    return push;
  }

  async *parts(): AsyncGenerator<ScopedFrame[]> {
    const pacer = new Pacer();
    for (const part of this.cuts) {
      const frames = [];
      for (const [{ period, type, dicts }, indexes] of part)
        frames.push(
          new DataFrame(period, [[type, await pacer.map(indexes, (at) => DataPoint.fromDict(dicts[at]))]]),
        );
      const scoped = toScopedFrames(frames, this.scopeKey);
      await pacer.pause();
      yield scoped;
    }
  }
}

/** Checks all of a frame but its points. */
function listsOf(dict: unknown, path: string): Sent[] {
  const usage = isRecord(dict) && isRecord(dict.usage) ? Object.entries(dict.usage) : undefined;
  const emptied =
    usage && Object.fromEntries(usage.map(([type, list]) => [type, Array.isArray(list) ? [] : list]));
  const { period } = DataFrame.fromDict(emptied ? { ...(dict as object), usage: emptied } : dict, path);
  return usage!.map(([type, dicts]) => ({
    period,
    type,
    path: `${path}.usage.${type}`,
    dicts: dicts as unknown[],
  }));
}

/** FNV-1a. */
function checksum(text: string, seed: number): number {
  let sum = 0x811c9dc5 ^ seed;
  for (let index = 0; index < text.length; index++) sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193);
  return sum >>> 8;
}
