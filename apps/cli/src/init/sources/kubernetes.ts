import { InvalidInputError } from '@margay/sdk';
import { prometheusSection, PrometheusSurvey } from './prometheus-survey';
import { fixedScopeKey, likelyPayer, type Inquiry, type Proposal } from './proposal';
import { sampleMetrics } from './samples';

const PODS = 'kube_pod_info';
const NAMESPACES = 'kube_namespace_labels';
const LABEL_PREFIX = 'label_';

export function watchesKubernetes(inquiry: Inquiry): Promise<boolean> {
  return PrometheusSurvey.of(inquiry, async (survey) => (await survey.labels({ metric: PODS })).length > 0);
}

export async function proposeKubernetes(inquiry: Inquiry): Promise<Proposal> {
  const site = {
    subject: "a Kubernetes cluster's namespaces",
    ...{ fetcher: 'kubernetes', collector: 'kubernetes', scopeKey: fixedScopeKey(inquiry, 'namespace') },
    sections: { collector_kubernetes: prometheusSection(inquiry) },
    metrics: sampleMetrics('kubernetes'),
  };
  if (inquiry.place === undefined) {
    const remarks = [
      "Put your Prometheus's address into margay.conf, and first_period if it does not reach back to the first of this month.",
    ];
    return { ...site, remarks };
  }
  return PrometheusSurvey.of(inquiry, async (survey) => {
    if ((await survey.labels({ metric: PODS })).length === 0)
      throw new InvalidInputError(
        `Prometheus has no series of ${PODS}. Check that it scrapes kube-state-metrics`,
      );
    // The collector cannot vouch for part of an hour, and that would keep the first month from closing.
    const window = await survey.wholeHours(PODS);
    const scopes = await survey.labels({ metric: PODS, label: 'namespace' }, window);
    const labels = (await survey.labels({ metric: NAMESPACES }, window)).filter((name) =>
      name.startsWith(LABEL_PREFIX),
    );
    const label = likelyPayer(labels);
    if (label === undefined) {
      const remarks = [
        'Each namespace gets a statement. To bill by team, have kube-state-metrics export the label that names it.',
      ];
      return { ...site, scopes, window, remarks };
    }
    const attribute = label.slice(LABEL_PREFIX.length);
    const teams = await survey.labels({ metric: NAMESPACES, label }, window);
    // An account that has a namespace's id must be that namespace's.
    const idOf = (team: string) => (scopes.includes(team) ? `${attribute}-${team}` : team);
    const accounts = new Map(teams.map((team) => [idOf(team), { match: { [attribute]: team } }]));
    const remarks = [`billing.yml has an account for each value of the namespaces' label ${attribute}.`];
    return { ...site, scopes, window, accounts, remarks };
  });
}
