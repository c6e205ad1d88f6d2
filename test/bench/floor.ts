import { calendarLabels } from '@margay/sdk';
import { fetchOk, startInfluxDb, type Prometheus } from '../support/servers';
import { childCpuSeconds, inSandbox, owned, secondsOf } from './measure';
import { startSource } from './source';
import {
  allResources,
  BEGIN,
  endOf,
  HOUR,
  METRIC_NAMES,
  METRICS,
  priceOf,
  projectId,
  quantityOf,
  valueOf,
  type Workload,
} from './workload';

const LINES_IN_REQUEST = 10_000;
const PARALLEL_WRITES = 2;

export interface Floor {
  readonly seconds: number;
  readonly readSeconds: number;
  readonly writeSeconds: number;
  readonly serverCpuSeconds: Record<string, number>;
}

/** What the servers alone take: three range queries, and then lines that were made beforehand. */
export function measureFloor(workload: Workload): Promise<Floor> {
  return inSandbox(async (sandbox) => {
    const bodies = [...requestBodies(workload)];
    const source = await owned(sandbox, startSource(workload));
    const store = await owned(sandbox, startInfluxDb());
    const database = await store.createDatabase();
    const reading = await readSeconds(source, workload);
    const unsent = bodies.values();
    const send = async () => {
      for (const body of unsent)
        await fetchOk(`${store.url}/write?db=${database}&precision=s`, { method: 'POST', body });
    };
    const writeSeconds = await secondsOf(() => Promise.all(Array.from({ length: PARALLEL_WRITES }, send)));
    return {
      seconds: reading + writeSeconds,
      readSeconds: reading,
      writeSeconds,
      serverCpuSeconds: childCpuSeconds(),
    };
  });
}

/** What Prometheus takes to serve the workload, in one range query for each metric. */
export function readSeconds(source: Prometheus, workload: Workload): Promise<number> {
  return secondsOf(async () => {
    for (const metric of METRIC_NAMES) {
      const { method, label } = METRICS[metric];
      const query = `${method}(${method}_over_time(${metric}[${HOUR}s])) by (id, project_id, ${label})`;
      const range = { start: String(BEGIN + HOUR), end: String(endOf(workload)), step: String(HOUR) };
      const url = `${source.apiUrl}/query_range?${new URLSearchParams({ query, ...range })}`;
      await (await fetchOk(url, { headers: { 'accept-encoding': 'identity' } })).arrayBuffer();
    }
  });
}

/** The rated points with the tags and fields that CloudKitty stores, series by series, which InfluxDB takes best. */
function* requestBodies(workload: Workload): Generator<Buffer> {
  const calendars = Array.from({ length: workload.hours }, (_, hour) => calendarLabels(BEGIN + hour * HOUR));
  const groupby = ['id', 'project_id', ...Object.keys(calendars[0])].join('|');
  let lines: string[] = [];
  for (const resource of allResources(workload)) {
    const { type, unit, label } = METRICS[resource.metric];
    const project = projectId(resource.project);
    const fields = `unit="${unit}",groupby="${groupby}",metadata="${label}",${label}="${resource.kind}",__ck_collect_period=${HOUR}i`;
    const amounts = new Map<number, string>();
    for (const [hour, { day_of_the_year, month, week_of_the_year, year }] of calendars.entries()) {
      const value = valueOf(resource, hour);
      if (!amounts.has(value)) {
        const quantity = quantityOf(resource, value);
        amounts.set(value, `qty=${quantity},price=${priceOf(resource, quantity)}`);
      }
      const tags = `day_of_the_year=${day_of_the_year},id=${resource.id},month=${month},project_id=${project},type=${type},week_of_the_year=${week_of_the_year},year=${year}`;
      lines.push(`dataframes,${tags} ${amounts.get(value)},${fields} ${BEGIN + hour * HOUR}\n`);
    }
    if (lines.length < LINES_IN_REQUEST) continue;
    yield Buffer.from(lines.join(''));
    lines = [];
  }
  if (lines.length > 0) yield Buffer.from(lines.join(''));
}
