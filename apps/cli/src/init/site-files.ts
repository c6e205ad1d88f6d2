import { formatTime, InvalidInputError } from '@margay/sdk';
import { Document, visit } from 'yaml';
import type { NewFile, Proposal, ProposedMetric, Sections } from './sources/proposal';

export const SITE_FILES = ['margay.conf', 'metrics.yml', 'rates.yml', 'billing.yml'];
export const STATE_FOLDER = 'state';

const SECRET = /password|secret|headers/;
const COMMENTS: Readonly<Record<string, string>> = {
  auth_strategy: 'Anyone who can reach the port is an administrator, so the API listens on loopback only.',
  scope_key: 'The label that says who pays.',
  first_period: 'Where billing begins. Change it before the first run.',
  metric: 'Each scope that has one of these series is billed.',
  hourly_types: 'Statements give these quantities in unit-hours.',
};

const METRICS_HEAD = `# What is billed. groupby tells resources apart, and prices may depend on its labels and those of metadata.`;
const KINDS_HEAD = `
# extra_args says what a value is:
#   kind: level     held over time, as 4 CPUs are. Price it per hour, and list it in hourly_types of margay.conf.
#   kind: amount    consumed, as pages are, so the rows add up.
#   counter: true   a running total, whose growth is billed.`;
const RATES_HEAD = `# These prices are examples: put in your own, and then run \`margay rates apply\`.
# A price may depend on a label: {field: flavor, per: hour, flat: {small: 0.02, large: 0.08}}`;
const BILLING_HEAD = `# Who pays, and what a month adds to the rated charges. \`margay billing apply\` puts it in force.
# A scope in no account gets a statement of its own. A tax is written as {name: VAT, percent: 19}.`;
const ACCOUNT_EXAMPLE = `# accounts:
#   physics:
#     name: Department of Physics
#     scopes: [lab, telescope]
`;

export function typeOf({ name, definition }: ProposedMetric): string {
  return definition.alt_name ?? name;
}

export function siteFiles(proposal: Proposal): NewFile[] {
  const { metrics, sections, accounts } = proposal;
  const hasSecret = Object.values(sections)
    .flatMap((options) => Object.entries(options))
    .some(([name, value]) => SECRET.test(name) || /:\/\/[^/]*@|\?/.test(value ?? ''));
  const explainsKinds = metrics.some(({ definition }) => definition.extra_args?.kind !== undefined);
  const definitions = new Map(metrics.map(({ name, definition }) => [name, withoutEmpty(definition)]));
  const services = new Map(metrics.map((metric) => [typeOf(metric), [ruleOf(metric)]]));
  const terms = { version: 1, plans: { default: { taxes: [] } }, accounts };
  return [
    { name: 'margay.conf', text: confOf(proposal), mode: hasSecret ? 0o600 : undefined },
    {
      name: 'metrics.yml',
      text: yamlOf(METRICS_HEAD + (explainsKinds ? KINDS_HEAD : ''), { metrics: definitions }),
    },
    { name: 'rates.yml', text: yamlOf(RATES_HEAD, { version: 1, services }) },
    { name: 'billing.yml', text: yamlOf(BILLING_HEAD, terms) + (accounts ? '' : ACCOUNT_EXAMPLE) },
    ...(proposal.files ?? []),
  ];
}

function ruleOf({ kind, rule }: ProposedMetric): object {
  return rule ?? (kind === 'level' ? { per: 'hour', flat: 0.01 } : { flat: 0.01 });
}

function confOf({ subject, fetcher, collector, scopeKey, sections, metrics, window }: Proposal): string {
  // A list has no way to hold a comma.
  const hourly = metrics
    .filter(({ kind }) => kind === 'level')
    .map(typeOf)
    .filter((type) => !/[,\n]/.test(type));
  const all: Sections = {
    DEFAULT: { state_path: STATE_FOLDER, auth_strategy: 'noauth' },
    fetcher: { backend: fetcher },
    collect: {
      collector,
      scope_key: scopeKey,
      metrics_conf: 'metrics.yml',
      first_period: window && formatTime(window.begin),
    },
    ...sections,
    billing: { currency: 'USD', hourly_types: hourly.join(', ') || undefined },
  };
  const texts = Object.entries(all).map(([section, options]) => {
    const lines = Object.entries(options).flatMap(([name, value]) =>
      value === undefined
        ? []
        : [...(COMMENTS[name] ? [`# ${COMMENTS[name]}`] : []), `${name} = ${iniValue(name, value)}`],
    );
    return [`[${section}]`, ...lines].join('\n');
  });
  return `${[`# Bills ${subject}. \`margay config sample\` prints every option.`, ...texts].join('\n\n')}\n`;
}

function iniValue(name: string, value: string): string {
  if (/[\r\n]/.test(value)) throw new InvalidInputError(`${name} cannot hold a line break`);
  const text = value.replaceAll('$', '$$$$');
  return /^[\s"']|\s$/.test(text) ? `"${text}"` : text;
}

function withoutEmpty(definition: object): object {
  const isEmpty = (value: unknown) => typeof value === 'object' && Object.keys(value ?? {}).length === 0;
  return Object.fromEntries(Object.entries(definition).filter(([, value]) => !isEmpty(value)));
}

/** Whatever lies below the entry of a metric, type or account stands on one line. */
function yamlOf(head: string, content: object): string {
  const document = new Document(content, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(document, {
    Collection(_, node, path) {
      node.flow = path.length > 5;
    },
  });
  return `${head}\n${document.toString({ flowCollectionPadding: false, lineWidth: 0 })}`;
}
