// How often, and in which order, the benchmark makes its runs.
import { percentile, watchSteal } from './measure';

interface Run {
  readonly seconds: number;
  readonly summarySeconds?: number;
  readonly peakMegabytes?: number;
}

type Measure<T> = () => Promise<T>;

/** Prints each of its runs on standard error. */
export function logged<T extends object>(name: string, measure: Measure<T>): Measure<T> {
  return async () => {
    const stolen = watchSteal();
    const result = await measure();
    console.error(`${name}: ${JSON.stringify({ ...result, stolenPercent: stolen() })}`);
    return result;
  };
}

/**
 * The typical run of each of two measures, which take turns. A shared machine's speed drifts
 * from minute to minute, and that would otherwise count for or against one side of a ratio.
 * Several rows share the runs, which are made when the first one asks for either side.
 */
export function inTurns<A extends Run, B extends Run>(
  rounds: number,
  first: Measure<A>,
  second: Measure<B>,
): [Measure<A>, Measure<B>] {
  const runBoth = async () => {
    const firsts: A[] = [];
    const seconds: B[] = [];
    for (let round = 0; round < rounds; round++) {
      firsts.push(await first());
      seconds.push(await second());
    }
    return [typical(firsts), typical(seconds)] as const;
  };
  let made: Promise<readonly [A, B]> | undefined;
  const both = () => (made ??= runBoth());
  return [async () => (await both())[0], async () => (await both())[1]];
}

export async function typicalOf<T extends Run>(count: number, measure: Measure<T>): Promise<T> {
  const runs = [];
  for (let i = 0; i < count; i++) runs.push(await measure());
  return typical(runs);
}

/** The run of median length, with the median summary time and the highest peak of memory. */
function typical<T extends Run>(runs: readonly T[]): T {
  const quantile = (key: keyof Run, fraction: number) =>
    percentile(
      runs.flatMap((run) => run[key] ?? []),
      fraction,
    );
  const median = quantile('seconds', 0.5);
  return {
    ...(runs.find(({ seconds }) => seconds === median) as T),
    summarySeconds: quantile('summarySeconds', 0.5),
    peakMegabytes: quantile('peakMegabytes', 1),
  };
}
