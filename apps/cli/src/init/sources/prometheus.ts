import { labelList, literal, selector } from '@margay/prometheus';
import { InvalidInputError, type Period } from '@margay/sdk';
import { prometheusSection, PrometheusSurvey } from './prometheus-survey';
import {
  likelyPayer,
  noPayer,
  unitByName,
  type Inquiry,
  type Proposal,
  type ProposedMetric,
} from './proposal';
import { sampleMetrics } from './samples';

const MAX_METRICS = 10;
/** What Prometheus and its client libraries say of themselves, and the parts of a histogram that are no usage. */
const NO_USAGE = /^(?:up$|ALERTS|scrape_|go_|process_|promhttp_|prometheus_)|_(?:info|bucket|created)$/;
const COUNTER = /_(?:total|count|sum)$/;

export async function proposePrometheus(inquiry: Inquiry): Promise<Proposal> {
  const site = (scopeKey: string, listed: string) => ({
    ...{ fetcher: 'prometheus', collector: 'prometheus', scopeKey },
    subject: `each ${scopeKey} for its usage in Prometheus`,
    sections: {
      fetcher_prometheus: { ...prometheusSection(inquiry), metric: listed, scope_attribute: scopeKey },
      collector_prometheus: prometheusSection(inquiry),
    },
  });
  if (inquiry.place === undefined) {
    const metrics = sampleMetrics('prometheus');
    const remarks = [
      'The address and the metrics are examples: put yours into margay.conf and metrics.yml.',
      "To have them proposed, give init your Prometheus's address.",
    ];
    return { ...site(inquiry.scopeKey ?? 'tenant', metrics[0]!.name), metrics, remarks };
  }
  return PrometheusSurvey.of(inquiry, async (survey) => {
    const labels = await survey.labels({});
    const scopeKey = inquiry.scopeKey ?? likelyPayer(labels);
    if (scopeKey === undefined || !labels.includes(scopeKey)) throw noPayer(scopeKey, labels);
    const scoped = `${labelList([scopeKey])}!=""`;
    const names = await survey.labels({ metric: `{${scoped}}`, label: '__name__' });
    const usable = names.filter((name) => !NO_USAGE.test(name));
    if (usable.length === 0)
      throw new InvalidInputError(
        `no metric of usage has the label '${scopeKey}'. Choose another with --scope-key`,
      );
    const [billed, others] = [usable.slice(0, MAX_METRICS), usable.slice(MAX_METRICS)];
    const window = await survey.window(billed.map((name) => selector(name, [scoped])));

    const metrics: ProposedMetric[] = [];
    const scopesBy = new Map<string, string[]>();
    for (const name of billed) {
      const metric = selector(name, [scoped]);
      const scopes = await survey.labels({ metric, label: scopeKey }, window);
      if (scopes.length === 0) continue;
      scopesBy.set(name, scopes);
      metrics.push(await metricOf(name, metric, scopeKey, window, survey));
    }
    const scopes = [...new Set([...scopesBy.values()].flat())].sort();
    // A scope that the fetcher does not list is not billed, so it asks for every metric that is.
    const union = `count by (${labelList([scopeKey])}) ({__name__=~${literal([...scopesBy.keys()].join('|'))}})`;
    const listed = metrics.length === 1 ? metrics[0]!.name : union;
    const remarks = [
      'Take out of metrics.yml and rates.yml what you do not bill. A level is billed by its highest value in each hour.',
      ...(others.length > 0
        ? [`${others.length} more metrics have that label, such as ${others.slice(0, 5).join(', ')}.`]
        : []),
    ];
    return { ...site(scopeKey, listed), metrics, scopes, window, remarks };
  });
}

/** Of the series of one group only the highest is billed, so every label that may name a resource is kept. */
async function metricOf(
  name: string,
  metric: string,
  scopeKey: string,
  window: Period,
  survey: PrometheusSurvey,
): Promise<ProposedMetric> {
  const hasOneExporter = (await survey.labels({ metric, label: 'instance' }, window)).length <= 1;
  const dropped = [scopeKey, 'job', 'replica', 'prometheus_replica', ...(hasOneExporter ? ['instance'] : [])];
  const groupby = (await survey.labels({ metric }, window)).filter((label) => !dropped.includes(label));
  const counter = COUNTER.test(name);
  const definition = { ...unitByName(name), groupby, extra_args: counter ? { counter } : undefined };
  return { name, kind: counter ? 'counter' : 'level', definition };
}
