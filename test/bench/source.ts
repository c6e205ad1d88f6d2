import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { fetchOk, PROMTOOL, Sandbox, startPrometheus, type Prometheus } from '../support/servers';
import { copyTemplate } from '../support/servers/installation';
import {
  allResources,
  BEGIN,
  HOUR,
  METRICS,
  projectId,
  SAMPLE_OFFSETS,
  samplesOf,
  type Workload,
} from './workload';

function* openMetricsOf(workload: Workload): Generator<string> {
  for (const resource of allResources(workload)) {
    const { metric, project, id, kind } = resource;
    const series = `${metric}{id="${id}",project_id="${projectId(project)}",${METRICS[metric].label}="${kind}"}`;
    let text = '';
    for (let hour = 0; hour < workload.hours; hour++) {
      for (const [index, value] of samplesOf(resource, hour).entries())
        text += `${series} ${value} ${BEGIN + hour * HOUR + SAMPLE_OFFSETS[index]}\n`;
    }
    yield text;
  }
  yield '# EOF\n';
}

function buildBlocks(workload: Workload, folder: string): Promise<void> {
  return Sandbox.open('bench-blocks', async (sandbox) => {
    await pipeline(openMetricsOf(workload), createWriteStream(sandbox.path('samples.om')));
    await sandbox.run(PROMTOOL, [
      ...['tsdb', 'create-blocks-from', 'openmetrics', '--quiet', '--max-block-duration=2000h'],
      ...[sandbox.path('samples.om'), folder],
    ]);
    await sandbox.close();
  });
}

/** A Prometheus that holds exactly this workload. Its blocks are built once, and kept in the test cache. */
export function startSource(workload: Workload): Promise<Prometheus> {
  const sample = [...openMetricsOf({ projects: 2, hours: 24 })].join('');
  const template = {
    name: `bench-${workload.projects}x${workload.hours}`,
    program: PROMTOOL,
    revision: createHash('md5').update(sample).digest().readUInt32BE(),
    build: (folder: string) => buildBlocks(workload, folder),
  };
  return startPrometheus({ fill: (folder) => copyTemplate(template, folder) });
}

/** How many requests its query API has answered. */
export async function queriesAnswered(source: Prometheus): Promise<number> {
  const text = await (await fetchOk(`${source.url}/metrics`)).text();
  const counts = text.matchAll(/^prometheus_http_requests_total\{.*handler="\/api\/.*\} (\S+)$/gm);
  return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
}
