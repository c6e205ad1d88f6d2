import {
  InvalidInputError,
  nearestName,
  parseFields,
  type Period,
  type Shape,
  type Values,
} from '@margay/sdk';

/** What the user has said about a source. */
export interface Inquiry {
  /** A path or an address. Without one, a source is proposed from its sample. */
  readonly place?: string;
  readonly scopeKey?: string;
  /** For the source's section of the configuration. */
  readonly options: Readonly<Record<string, string>>;
  readonly signal: AbortSignal;
}

/** How values become a quantity: a level is held over time, an amount is consumed, and a counter grows. */
export type MetricKind = 'level' | 'amount' | 'counter';

export interface ProposedMetric {
  readonly name: string;
  readonly kind: MetricKind;
  /** Its entry in the metrics file. */
  readonly definition: {
    readonly unit: string;
    readonly alt_name?: string;
    readonly factor?: string;
    readonly groupby?: readonly string[];
    readonly metadata?: readonly string[];
    readonly extra_args?: Readonly<Record<string, unknown>>;
  };
  /** An example of its rule in the rate card. */
  readonly rule?: object;
}

export interface NewFile {
  readonly name: string;
  readonly text: string;
  readonly mode?: number;
}

/** Options by section. An undefined value is left out. */
export type Sections = Readonly<Record<string, Readonly<Record<string, string | undefined>>>>;

/** A site for one source. */
export interface Proposal {
  /** What is billed, such as "the usage in usage.csv". */
  readonly subject: string;
  readonly fetcher: string;
  readonly collector: string;
  readonly scopeKey: string;
  readonly sections: Sections;
  readonly metrics: readonly ProposedMetric[];
  /** Those that were found. */
  readonly scopes?: readonly string[];
  /** From the first period to bill, to the end of the latest usage. Undefined if the source was not asked. */
  readonly window?: Period;
  /** Entries of the billing file, by id. */
  readonly accounts?: ReadonlyMap<string, object>;
  /** What the user has to know or do before the first run. */
  readonly remarks?: readonly string[];
  /** Commands that come before Margay's own. */
  readonly preparation?: readonly string[];
  readonly files?: readonly NewFile[];
}

/** Names of labels that say who pays, the likeliest first. */
const PAYERS =
  'project tenant customer client account team department cost_center owner org organization namespace user';

export function likelyPayer(labels: readonly string[]): string | undefined {
  const plain = (label: string) =>
    label
      .toLowerCase()
      .replace(/^label_/, '')
      .replace(/[\s-]+/g, '_');
  return PAYERS.split(' ')
    .flatMap((word) => [`${word}_id`, word, `${word}_name`])
    .map((word) => labels.find((label) => plain(label) === word))
    .find((label) => label !== undefined);
}

export function noPayer(wanted: string | undefined, labels: readonly string[]): Error {
  const fault = wanted === undefined ? 'no label says who pays' : `there is no label '${wanted}'`;
  const choice = labels.length > 0 ? ` Choose one with --scope-key: ${labels.slice(0, 40).join(', ')}` : '';
  return new InvalidInputError(`${fault}.${choice}`);
}

/** For a source whose scopes are always the same thing. */
export function fixedScopeKey({ scopeKey }: Inquiry, fixed: string): string {
  if (scopeKey === undefined || scopeKey === fixed) return fixed;
  throw new InvalidInputError(
    `--scope-key: this source is billed by ${fixed}; accounts in billing.yml group those`,
  );
}

/** The options, as the source's plugin will read them. */
export function readOptions<S extends Shape>(shape: S, options: Readonly<Record<string, string>>): Values<S> {
  const { values, faults } = parseFields(shape, options);
  const [fault] = faults;
  if (!fault) return values;
  const name = String(fault.path[0]);
  const meant = fault.kind === 'unknown' && nearestName(name, Object.keys(shape));
  throw new InvalidInputError(`the option ${name} ${fault.reason}${meant ? `; did you mean ${meant}?` : ''}`);
}

/** The unit that a metric's name ends in. Bytes are billed in GiB. */
export function unitByName(name: string): Pick<ProposedMetric['definition'], 'unit' | 'factor'> {
  const [, word = 'unit'] =
    /(?:^|[^a-z])(bytes|[kmgt]i?b|seconds|minutes|hours|days|kwh|pages|requests|cores|servers|seats|[cg]pus)[^a-z]*(?:total)?$/i.exec(
      name,
    ) ?? [];
  if (/^bytes$/i.test(word)) return { unit: 'GiB', factor: '1/1073741824' };
  if (/b$/i.test(word)) return { unit: word.toUpperCase().replace('I', 'i') };
  return { unit: word.toLowerCase().replace(/s$/, '').replace('kwh', 'kWh') };
}
