// The rows about a real site's week. Most are measured in F, the time that Prometheus alone needs to serve it.
import { timeProcessor, type Cost } from './command';
import { atMost, FLAT, MOST_MEGABYTES, ms, s, times, whole, type Line } from './line';
import { prepareSite } from './margay-site';
import { checkTotal, inSandbox } from './measure';
import { logged } from './repetition';
import { measureStalls } from './stalls';
import { runWeek, type Week } from './week';
import { describeWorkload, pointsOf, type Workload } from './workload';

const COMMANDS: [keyof Week['commands'], measure: string, mostF: number][] = [
  ['rate', 'Rate it', 3],
  ['simulate', '`simulate` a card with one changed price', 2],
  ['rerate', 'Re-rate after that change', 3],
  ['export', '`export` as CSV', 4],
  ['summary', '`summary` by `user_id` and `time`', 1],
];

const cost = ({ seconds, cpuSeconds, peakMegabytes }: Cost) =>
  `${s(seconds)}, ${s(cpuSeconds)} of CPU, ${whole(peakMegabytes)} MB`;

export function siteRows(
  sized: (projects: number, hours: number) => Workload,
  scale: number,
): Record<string, () => Promise<Line[]>> {
  const large = sized(200, 168);
  let made: Promise<Week> | undefined;
  const week = () => (made ??= logged('A week', () => runWeek(large))());

  return {
    async week() {
      const { sourceSeconds: f, commands, unpricedSeconds, bytesPerPoint } = await week();
      return [
        { measure: `F: Prometheus serves ${describeWorkload(large)}`, figures: ms(f) },
        ...COMMANDS.map(([name, measure, most]) => ({
          measure,
          figures: cost(commands[name]),
          ...atMost(commands[name].seconds / f, most, ' F'),
        })),
        {
          measure: 'Unpriced usage, through the API',
          figures: ms(unpricedSeconds),
          ...atMost(unpricedSeconds / f, 0.2, ' F'),
        },
        {
          measure: 'Disk',
          figures: `${whole(pointsOf(large))} points`,
          ...atMost(bytesPerPoint, 20, ' bytes a point'),
        },
      ];
    },
    async tenth() {
      // The week has ten and a half times these periods, which errs against the target.
      const less = await logged('A tenth of the week', () => runWeek(sized(200, 16), large))();
      const more = await week();
      return [
        ...COMMANDS.map(([name, measure]) => {
          const [a, b] = [less.commands[name], more.commands[name]];
          return {
            measure: `${measure}: ten times the periods`,
            figures: `${cost(a)}; ${cost(b)}`,
            result: `${times(b.seconds / a.seconds)} in ${times(b.peakMegabytes / a.peakMegabytes)} the memory`,
            target: `at most 11x, flat (${FLAT}x)`,
            met: b.seconds <= 11 * a.seconds && b.peakMegabytes <= FLAT * a.peakMegabytes,
          };
        }),
        {
          measure: 'Unpriced usage: ten times the priced points',
          figures: `${ms(less.unpricedSeconds)}; ${ms(more.unpricedSeconds)}`,
          ...atMost(more.unpricedSeconds / less.unpricedSeconds, 2),
        },
      ];
    },
    async stalls() {
      const { sourceSeconds, stalls } = await measureStalls(large, scale);
      return stalls.map(({ request, seconds, longestProbe }) => ({
        measure: `Longest \`/healthcheck\` during ${request}`,
        figures: `${ms(longestProbe)} in ${s(seconds)}`,
        ...atMost(longestProbe / sourceSeconds, 0.1, ' F'),
      }));
    },
    async million() {
      const [first, both] = [sized(20_000, 1), sized(20_000, 2)];
      const [learning, next] = await inSandbox(async (sandbox) => {
        const { site } = await prepareSite(sandbox, { workload: both, store: 'sqlite' });
        const costs = [await timeProcessor(site, first), await timeProcessor(site, both, pointsOf(first))];
        const api = await site.api();
        sandbox.defer(() => api.process.stop());
        await checkTotal(api, both);
        return costs;
      });
      const resources = `${whole(pointsOf(first))} resources into embedded \`sql\``;
      return [
        { measure: `The first hour of ${resources}`, figures: cost(learning) },
        {
          measure: 'Their next hour',
          figures: cost(next),
          target: `60 s, ${MOST_MEGABYTES} MB`,
          met: next.seconds <= 60 && next.peakMegabytes <= MOST_MEGABYTES,
        },
      ];
    },
  };
}
