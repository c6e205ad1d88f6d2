import { runCloudKitty } from './cloudkitty-run';
import { fileRows } from './file-rows';
import { measureConsole } from './console';
import { measureFloor } from './floor';
import { measureKubernetes } from './kubernetes';
import { latencyWhileServing, type Latency } from './latency';
import { atLeast, atMost, FLAT, MOST_MEGABYTES, ms, s, times, under, whole, type Line } from './line';
import { helpSeconds, runMargay, type MargayRun } from './margay-run';
import type { Setup } from './margay-site';
import { measureMonthEnd } from './month-end';
import { inTurns, logged, typicalOf } from './repetition';
import { siteRows } from './site-rows';
import { describeWorkload, manyRules, pointsOf, RULES, type Workload } from './workload';

export type { Line };

const speed = (workload: Workload, seconds: number) =>
  `${s(seconds)} (${whole(pointsOf(workload) / seconds)} points/s)`;
const memory = (measure: string, { peakMegabytes }: MargayRun): Line => ({
  measure: `${measure}: peak memory of a process`,
  figures: `${whole(peakMegabytes)} MB`,
  target: `under ${MOST_MEGABYTES} MB`,
  met: peakMegabytes < MOST_MEGABYTES,
});
const latency = ({ requests, median, p99, worst }: Latency) =>
  `${whole(requests)} requests: median ${ms(median)}, 99% ${ms(p99)}, worst ${ms(worst)}`;

/** The rows by name. `scale` multiplies the number of projects and of extra rules, for a trial, and `rounds` limits repeats. */
export function createRows(scale: number, rounds = Infinity): Record<string, () => Promise<Line[]>> {
  const [smallRounds, largeRounds] = [Math.min(5, rounds), Math.min(3, rounds)];
  const sized = (projects: number, hours: number): Workload => ({
    projects: Math.ceil(projects * scale),
    hours,
  });
  const [small, large, wide] = [sized(100, 24), sized(200, 168), sized(1000, 24)];
  const margay = (name: string, setup: Setup) => logged(`Margay, ${name}`, () => runMargay(setup));
  const rules = manyRules(Math.max(Math.ceil(40_000 * scale), RULES.length));
  const [smallInflux, peer] = inTurns(
    smallRounds,
    margay('small into InfluxDB', { workload: small, store: 'influxdb', summary: true }),
    logged('CloudKitty 17, small', () => runCloudKitty('cloudkitty-17', small)),
  );
  const [largeInflux, largeFloor] = inTurns(
    largeRounds,
    margay('large into InfluxDB', { workload: large, store: 'influxdb', summary: true }),
    logged('Floor', () => measureFloor(large)),
  );
  const [smallSql, smallManyRules] = inTurns(
    smallRounds,
    margay('small into sql', { workload: small, store: 'sqlite', summary: true }),
    margay('many rules, small', { workload: small, store: 'sqlite', rules }),
  );
  const [largeSql, largeManyRules] = inTurns(
    largeRounds,
    margay('large into sql', { workload: large, store: 'sqlite' }),
    margay('many rules, large', { workload: large, store: 'sqlite', rules }),
  );

  const growth = (measure: string, [less, more]: Workload[], before: MargayRun, after: MargayRun): Line[] => [
    {
      measure: `${measure}: time`,
      figures: `${describeWorkload(less)} ${s(before.seconds)}; ${describeWorkload(more)} ${s(after.seconds)}`,
      ...atMost(after.seconds / before.seconds, 11),
    },
    {
      measure: `${measure}: peak memory of a process`,
      figures: `${whole(before.peakMegabytes)} MB; ${whole(after.peakMegabytes)} MB`,
      result: times(after.peakMegabytes / before.peakMegabytes),
      target: `under ${MOST_MEGABYTES} MB${less.hours < more.hours ? `, and flat (${FLAT}x)` : ''}`,
      met:
        after.peakMegabytes < MOST_MEGABYTES &&
        (less.hours === more.hours || after.peakMegabytes <= before.peakMegabytes * FLAT),
    },
  ];
  const reported = async (measure: string, setup: Setup, runs = 1): Promise<Line[]> => {
    const { seconds } = await typicalOf(runs, margay(measure, setup));
    return [
      { measure: `${measure}, ${describeWorkload(setup.workload)}`, figures: speed(setup.workload, seconds) },
    ];
  };

  return {
    ...siteRows(sized, scale),
    kubernetes: () => measureKubernetes(Math.ceil(200 * scale)),
    ...fileRows(sized),
    statements: () => measureMonthEnd(sized(10_000, 720)),
    console: () =>
      measureConsole({ title: 'A month of 10,000 resources', workload: sized(200, 720), period: 3600 }),
    'console-accounts': () =>
      measureConsole({
        title: 'A day of 30,000 resources',
        workload: sized(10_000, 24),
        period: 3600,
        resources: 3,
      }),
    'console-both': () =>
      measureConsole({
        title: 'A month of 10,000 resources',
        workload: sized(10_000, 720),
        period: 86_400,
        resources: 1,
      }),
    async small() {
      const [ours, theirs] = [await smallInflux(), await peer()];
      const figures = `${speed(small, ours.seconds)}; CloudKitty 17 ${speed(small, theirs.seconds)}`;
      return [
        {
          measure: 'Small into InfluxDB, against CloudKitty',
          figures,
          ...atLeast(theirs.seconds / ours.seconds, 20),
        },
      ];
    },
    async floor() {
      const [ours, floor] = [await largeInflux(), await largeFloor()];
      const figures = `${speed(large, ours.seconds)}; floor ${s(floor.readSeconds)} + ${s(floor.writeSeconds)}`;
      return [
        {
          measure: 'Large into InfluxDB, against the floor',
          figures,
          ...atMost(ours.seconds / floor.seconds, 2),
        },
        {
          measure: 'Summary by project and type on InfluxDB, large',
          figures: `${ms(ours.summarySeconds as number)}; the first ${s(ours.checkSeconds)}`,
          ...atMost((ours.summarySeconds as number) / floor.readSeconds, 0.2, ' F'),
        },
      ];
    },
    async sql() {
      const [sql, influx] = [await largeSql(), await largeInflux()];
      const measure = 'Large into embedded `sql`, against InfluxDB';
      return [
        { measure, figures: speed(large, sql.seconds), ...atMost(sql.seconds / influx.seconds, 1) },
        memory('Large into embedded `sql`', sql),
      ];
    },
    async summary() {
      const [ours, theirs] = [(await smallSql()).summarySeconds as number, (await peer()).summarySeconds];
      const influx = (await smallInflux()).summarySeconds as number;
      const figures = `${ms(ours)}; CloudKitty 17 ${ms(theirs)}`;
      return [
        { measure: 'Summary by project and type on `sql`, small', figures, ...atLeast(theirs / ours, 10) },
        {
          measure: 'The same summary on InfluxDB',
          figures: `${ms(influx)}; CloudKitty 17 ${ms(theirs)}`,
          ...atLeast(theirs / influx, 1),
        },
      ];
    },
    async month() {
      const workload = sized(200, 720);
      const run = await margay('a month', {
        workload,
        store: 'sqlite',
        source: 'generated',
        summary: true,
      })();
      const figures = `${whole(pointsOf(workload))} points`;
      return [
        { measure: 'The same summary over a month', figures, ...under(run.summarySeconds as number, 0.1) },
      ];
    },
    async period() {
      const [few, many] = [sized(1000, 1), sized(10_000, 1)];
      const lines = [];
      for (const store of ['influxdb', 'mariadb'] as const) {
        const before = await margay(`one period, few projects, ${store}`, {
          workload: few,
          held: wide,
          store,
        })();
        const after = await margay(`one period, many projects, ${store}`, { workload: many, store })();
        const requests = (after.queries as number) + (after.statements as number);
        lines.push(
          ...growth(`One period into ${store}, ten times the projects`, [few, many], before, after),
          {
            measure: `One period into ${store}, ${whole(many.projects)} projects: queries`,
            figures: `${after.queries} to Prometheus, ${after.statements} to MariaDB`,
            result: `${(requests / many.projects).toFixed(2)} a project`,
            target: 'none for each project',
            met: requests < many.projects,
          },
        );
      }
      return lines;
    },
    async periods() {
      // The large workload has ten and a half times these periods, which errs against the target.
      const short = sized(200, 16);
      const less = await margay('a tenth of the periods', {
        workload: short,
        held: large,
        store: 'influxdb',
      })();
      return growth('Ten times the periods', [short, large], less, await largeInflux());
    },
    async projects() {
      const more = await margay('ten times the projects', { workload: wide, store: 'influxdb' })();
      return growth('Ten times the projects', [small, wide], await smallInflux(), more);
    },
    async rules() {
      const lines = [];
      for (const [name, few, withMany] of [
        ['large', largeSql, largeManyRules],
        ['small', smallSql, smallManyRules],
      ] as const) {
        const many = await withMany();
        const { seconds } = await few();
        const measure = `${whole(rules.length)} rules in place of 40, ${name} into \`sql\``;
        lines.push(
          {
            measure,
            figures: `${s(many.seconds)}; ${s(seconds)}`,
            ...atMost(many.seconds / seconds, 1.2),
          },
          memory(measure, many),
        );
      }
      return lines;
    },
    async pyscript() {
      const workload = small;
      const ours = await typicalOf(
        smallRounds,
        margay('a script', { workload, store: 'influxdb', script: true }),
      );
      const theirs = await logged('CloudKitty 17, a script', () =>
        runCloudKitty('cloudkitty-17', workload, { script: true }),
      )();
      const figures = `${speed(workload, ours.seconds)}; CloudKitty 17 ${speed(workload, theirs.seconds)}`;
      const measure = `A pyscript on every point, ${describeWorkload(workload)}`;
      return [{ measure, figures, ...atLeast(theirs.seconds / ours.seconds, 10) }];
    },
    help: async () => [
      { measure: '`margay --help`', figures: 'median of 11', ...under(await helpSeconds(), 0.2) },
    ],
    async current() {
      const workload = sized(10, 24);
      const { seconds } = await logged('Current CloudKitty', () =>
        runCloudKitty('cloudkitty', workload, { held: small }),
      )();
      return [
        { measure: `Current CloudKitty, ${describeWorkload(workload)}`, figures: speed(workload, seconds) },
      ];
    },
    elasticsearch: () => reported('Into Elasticsearch', { workload: small, store: 'elasticsearch' }),
    mysql: () => reported('Into `sql` on MariaDB', { workload: small, store: 'mariadb' }, smallRounds),
    gnocchi: () =>
      reported('From Gnocchi into `sql`', { workload: sized(4, 168), store: 'sqlite', source: 'gnocchi' }),
    async workers() {
      const one = await typicalOf(
        largeRounds,
        margay('one processor', { workload: large, store: 'sqlite', workers: 1 }),
      );
      const two = await largeSql();
      const figures = `one ${s(one.seconds)}; two ${s(two.seconds)}`;
      return [
        {
          measure: 'One processor against two, large into `sql`',
          figures,
          result: times(one.seconds / two.seconds),
        },
      ];
    },
    async latency() {
      const { busy, idle, seconds } = await latencyWhileServing(large);
      return [
        { measure: `API during a catch-up of ${s(seconds)} in \`margay serve\``, figures: latency(busy) },
        { measure: 'API after the catch-up', figures: latency(idle) },
      ];
    },
  };
}
