import { formatTime } from '@margay/sdk';
import type { UsageSample } from '@margay/testkit';
import type { Gnocchi, Keystone } from '../../support/servers';
import { BEGIN, HOUR } from '../../support/suites/collectors';

interface Instance {
  readonly name: string;
  readonly project: 'alpha' | 'beta' | 'admin' | null;
  readonly flavor: string;
  /** Its memory is this plus the hour's number at ten past each hour, and a half more at twenty to. */
  readonly memory: number;
  /** Hours with no measures. */
  readonly silent?: readonly number[];
  /** In hours from the begin; by default long before it. */
  readonly created?: number;
  readonly ended?: number;
  readonly change?: { readonly at: number; readonly flavor?: string; readonly project?: 'beta' };
}

/** Six hours of a small cloud. Each instance's `cpu` counter grows by 100 an hour. */
export const INSTANCES: readonly Instance[] = [
  { name: 'web', project: 'alpha', flavor: 'small', memory: 10 },
  { name: 'late', project: 'alpha', flavor: 'small', memory: 20, created: 2.25 },
  { name: 'resized', project: 'alpha', flavor: 'small', memory: 30, change: { at: 3.25, flavor: 'large' } },
  { name: 'moved', project: 'alpha', flavor: 'small', memory: 40, change: { at: 4.5, project: 'beta' } },
  { name: 'gappy', project: 'beta', flavor: 'large', memory: 50, silent: [2, 3] },
  { name: 'ended', project: 'beta', flavor: 'large', memory: 60, ended: 1.5 },
  { name: 'unrated', project: 'admin', flavor: 'small', memory: 70 },
  { name: 'ownerless', project: null, flavor: 'small', memory: 80 },
];

const LONG_AGO = -48;
const at = (hours: number) => formatTime(BEGIN + Math.round(hours * HOUR));
const sqlTime = (hours: number) => `'${at(hours).replace('T', ' ').slice(0, -1)}'`;

/** The same in every Gnocchi, so that bills can be compared. */
export const idOf = (name: string) =>
  `11111111-0000-4000-8000-${String(INSTANCES.findIndex((vm) => vm.name === name)).padStart(12, '0')}`;

export async function loadCloud(gnocchi: Gnocchi, projects: Keystone['projects']): Promise<void> {
  await gnocchi.request('POST', '/v1/archive_policy', {
    name: 'billing',
    aggregation_methods: ['max', 'mean', 'rate:mean'],
    definition: [300, HOUR].map((granularity) => ({ granularity, points: 1000 })),
  });
  const text = { type: 'string', required: true, max_length: 64 };
  const attributes = { name: text, flavor: text, vcpus: { type: 'number', required: false } };
  await gnocchi.request('POST', '/v1/resource_type', { name: 'instance', attributes });
  for (const instance of INSTANCES) await createInstance(gnocchi, instance, projects);
  const measures = INSTANCES.map((instance) => [idOf(instance.name), measuresOf(instance)]);
  await gnocchi.request('POST', '/v1/batch/resources/metrics/measures', Object.fromEntries(measures));
  await gnocchi.settle();
  // Last, because Gnocchi 4.7 revives a resource that gets new measures.
  for (const { name, ended } of INSTANCES) {
    if (ended)
      await gnocchi.sql(
        `UPDATE resource SET ended_at = ${sqlTime(ended)} WHERE original_resource_id = '${idOf(name)}'`,
      );
  }
}

async function createInstance(gnocchi: Gnocchi, instance: Instance, projects: Keystone['projects']) {
  const { name, project, flavor, created = LONG_AGO, change } = instance;
  const id = idOf(name);
  const policy = { archive_policy_name: 'billing' };
  await gnocchi.request('POST', '/v1/resource/instance', {
    ...{ id, name, flavor, vcpus: name === 'web' ? 2 : undefined },
    project_id: project ? projects[project] : undefined,
    started_at: at(created),
    metrics: { memory: policy, cpu: policy },
  });
  if (change) {
    const edit = { flavor: change.flavor, project_id: change.project && projects[change.project] };
    await gnocchi.request('PATCH', `/v1/resource/instance/${id}`, edit);
  }
  const [since, where] = [sqlTime(change?.at ?? created), `WHERE original_resource_id = '${id}'`];
  await gnocchi.sql(`UPDATE resource SET revision_start = ${since} ${where};
    UPDATE resource_history SET revision_start = ${sqlTime(created)}, revision_end = ${since} ${where}`);
}

function measuresOf({ memory, silent = [] }: Instance) {
  const hours = [-1, 0, 1, 2, 3, 4, 5].filter((hour) => !silent.includes(hour));
  return {
    memory: hours.flatMap((hour) => [
      { timestamp: at(hour + 1 / 6), value: memory + hour },
      { timestamp: at(hour + 2 / 3), value: memory + hour + 0.5 },
    ]),
    cpu: hours.map((hour) => ({ timestamp: at(hour + 0.5), value: 1000 + 100 * hour })),
  };
}

/** Loads the conformance suite's usage as the metric `usage` of resources of the type `sample`. */
export async function loadSamples(gnocchi: Gnocchi, usage: readonly UsageSample[]): Promise<void> {
  const attributes = { flavor: { type: 'string', required: true, max_length: 64 } };
  await gnocchi.request('POST', '/v1/resource_type', { name: 'sample', attributes });
  for (const { id, scopeId, flavor } of new Map(usage.map((sample) => [sample.id, sample])).values()) {
    const metrics = { usage: { archive_policy_name: 'billing' } };
    await gnocchi.request('POST', '/v1/resource/sample', {
      id,
      project_id: scopeId,
      flavor,
      metrics,
      started_at: at(0),
    });
    const own = usage.filter((sample) => sample.id === id);
    const measures = own.map(({ time, value }) => ({ timestamp: time, value: Number(value) }));
    await gnocchi.request('POST', `/v1/resource/sample/${id}/metric/usage/measures`, measures);
  }
  await gnocchi.settle();
}
