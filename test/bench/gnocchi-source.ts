import { formatTime } from '@margay/sdk';
import type { TestSite } from '../support/margay';
import { startGnocchi, type Sandbox } from '../support/servers';
import { owned } from './measure';
import {
  allResources,
  BEGIN,
  HOUR,
  METRIC_NAMES,
  METRICS,
  metricsFile,
  projectId,
  SAMPLE_OFFSETS,
  samplesOf,
  type Workload,
} from './workload';

/** Starts a Gnocchi that holds the workload, and has the site collect from it. */
export async function loadGnocchi(sandbox: Sandbox, site: TestSite, workload: Workload): Promise<void> {
  const gnocchi = await owned(sandbox, startGnocchi());
  const definition = [{ granularity: HOUR, points: workload.hours + 1 }];
  await gnocchi.request('POST', '/v1/archive_policy', {
    name: 'bench',
    aggregation_methods: ['max', 'sum'],
    definition,
  });
  for (const name of METRIC_NAMES) {
    const attributes = { [METRICS[name].label]: { type: 'string', required: true, max_length: 64 } };
    await gnocchi.request('POST', '/v1/resource_type', { name, attributes });
  }
  const measures: Record<string, object> = {};
  for (const resource of allResources(workload)) {
    const { metric, id, project, kind } = resource;
    await gnocchi.request('POST', `/v1/resource/${metric}`, {
      ...{
        id,
        project_id: projectId(project),
        [METRICS[metric].label]: kind,
        started_at: formatTime(BEGIN - HOUR),
      },
      metrics: { [metric]: { archive_policy_name: 'bench' } },
    });
    const byHour = Array.from({ length: workload.hours }, (_, hour) =>
      samplesOf(resource, hour).map((value, i) => ({
        timestamp: formatTime(BEGIN + hour * HOUR + SAMPLE_OFFSETS[i]),
        value,
      })),
    );
    measures[id] = { [metric]: byHour.flat() };
  }
  await gnocchi.request('POST', '/v1/batch/resources/metrics/measures', measures);
  await gnocchi.settle();
  await gnocchi.sql('UPDATE resource SET revision_start = started_at');
  site.configure({
    collect: { collector: 'gnocchi' },
    collector_gnocchi: {
      gnocchi_auth_type: 'basic',
      gnocchi_endpoint: gnocchi.basicUrl,
      gnocchi_user: 'admin',
    },
  });
  site.write({
    'metrics.yml': metricsFile((metric) => ({
      resource_type: metric,
      aggregation_method: METRICS[metric].method,
    })),
  });
}
