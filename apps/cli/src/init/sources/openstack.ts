import { checkGnocchiOptions, GNOCCHI_OPTIONS, GnocchiClient, readList } from '@margay/gnocchi';
import { InvalidInputError, isRecord } from '@margay/sdk';
import { fixedScopeKey, readOptions, type Inquiry, type Proposal, type ProposedMetric } from './proposal';
import { sampleMetrics } from './samples';

const PLACEHOLDERS = {
  auth_url: 'https://keystone.example.org/v3',
  username: 'margay',
  password: 'CHANGE_ME',
  project_name: 'service',
};
/** An openrc exports each as `OS_<NAME>`. */
const FROM_OPENRC = [
  ...['username', 'user_id', 'password', 'user_domain_name', 'user_domain_id'],
  ...['project_name', 'project_id', 'project_domain_name', 'project_domain_id'],
  ...['application_credential_id', 'application_credential_secret', 'region_name', 'interface'],
];
const GNOCCHI_ONLY = /^(?:region_name|interface|gnocchi_.*|http_pool_maxsize)$/;
const RESOURCES_SEEN = 100;

export async function proposeOpenStack(inquiry: Inquiry): Promise<Proposal> {
  const { place, signal } = inquiry;
  const options = {
    ...(place === undefined ? PLACEHOLDERS : { auth_url: place, ...openrc() }),
    ...inquiry.options,
  };
  const part = (isGnocchis: boolean) =>
    Object.fromEntries(Object.entries(options).filter(([name]) => GNOCCHI_ONLY.test(name) === isGnocchis));
  const site = {
    subject: "Keystone's projects for their usage in Gnocchi",
    ...{ fetcher: 'keystone', collector: 'gnocchi', scopeKey: fixedScopeKey(inquiry, 'project_id') },
    sections: {
      service_user: part(false),
      fetcher_keystone: { auth_section: 'service_user' },
      collector_gnocchi: { auth_section: 'service_user', ...part(true) },
    },
  };
  const role = "A project is billed once that user has the role 'rating' on it.";
  if (place === undefined) {
    const remarks = [`Put Keystone's address and a user's credentials into margay.conf. ${role}`];
    return { ...site, metrics: sampleMetrics('openstack'), remarks };
  }

  const values = readOptions(GNOCCHI_OPTIONS, { retries: '0', ...options });
  const [fault] = checkGnocchiOptions(values);
  if (fault)
    throw new InvalidInputError(
      "Keystone's credentials are missing. Source an openrc file first, or give them with --option",
    );
  const client = new GnocchiClient(values);
  try {
    const metrics: ProposedMetric[] = [];
    for (const metric of sampleMetrics('openstack')) metrics.push(...(await fitted(metric, client, signal)));
    if (metrics.length === 0) {
      const names = sampleMetrics('openstack').map(({ name }) => name);
      throw new InvalidInputError(
        `Gnocchi shows this user no resource with the metric ${names.join(' or ')}`,
      );
    }
    const remarks = [
      `margay.conf holds the credentials that were used, and only you can read it. ${role}`,
      'Billing begins on the first of this month. For an earlier start, set first_period before the first run.',
    ];
    return { ...site, metrics, remarks };
  } finally {
    await client.close();
  }
}

function openrc(): Record<string, string> {
  const variables = [
    ...FROM_OPENRC.map((name) => [name, `OS_${name.toUpperCase()}`] as const),
    ['cafile', 'OS_CACERT'] as const,
  ];
  return Object.fromEntries(
    variables.flatMap(([name, variable]) => (process.env[variable] ? [[name, process.env[variable]]] : [])),
  );
}

/** The metric with those of its labels that the cloud's resources have; nothing if they lack the metric. */
async function fitted(
  metric: ProposedMetric,
  client: GnocchiClient,
  signal: AbortSignal,
): Promise<ProposedMetric[]> {
  const { definition } = metric;
  const path = `resource/${String(definition.extra_args?.resource_type)}`;
  const reply = await client.request({
    path,
    query: { limit: String(RESOURCES_SEEN), sort: 'started_at:desc' },
    signal,
  });
  const resources = reply.status === 404 ? [] : readList(reply);
  const sample = resources.find(({ metrics }) => isRecord(metrics) && metric.name in metrics);
  if (!sample) return [];
  const present = (labels: readonly string[] = []) => labels.filter((label) => label in sample);
  return [
    {
      ...metric,
      definition: {
        ...definition,
        groupby: present(definition.groupby),
        metadata: present(definition.metadata),
      },
    },
  ];
}
