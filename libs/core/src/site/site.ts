import type {
  CollectorPlugin,
  Decimal,
  FetcherPlugin,
  Metric,
  RatingPlugin,
  Shape,
  StoragePlugin,
  Values,
} from '@margay/sdk';
import type { Settings } from '../config/settings';
import type { SelectedPlugin } from '../plugins/plugin-selection';

/** Everything that the configuration says, checked, with the selected plugins loaded but not started. */
export abstract class Site {
  /** The files that were read. Empty if all came from the environment and the overrides. */
  abstract readonly configFiles: readonly string[];
  /** Their folders, that of the last file first. */
  abstract readonly configFolders: readonly string[];
  abstract readonly settings: Settings;
  /** What is odd but does not stop the start. */
  abstract readonly warnings: readonly string[];
  /** Options that CloudKitty or its libraries know, and that change nothing here. */
  abstract readonly unusedOptions: readonly string[];
  abstract readonly metrics: readonly MetricDefinition[];
  /** The metrics file as it was written, with no defaults added. */
  abstract readonly metricsDocument: unknown;

  abstract readonly fetcher: SelectedPlugin<FetcherPlugin>;
  /** The default collector first, then the others that the configuration names. */
  abstract readonly collectors: readonly [
    SelectedPlugin<CollectorPlugin>,
    ...SelectedPlugin<CollectorPlugin>[],
  ];
  abstract readonly ratingModules: readonly SelectedPlugin<RatingPlugin>[];
  abstract readonly storage: SelectedPlugin<StoragePlugin>;

  /** Reads a section that an app declares. Throws a `ConfigurationError` with all its faults. */
  abstract section<S extends Shape>(name: string, shape: S, optionsFrom?: string): Values<S>;

  abstract hasSection(name: string): boolean;

  /**
   * One of `collectors`, or else a bundled collector. Never a package or path: the name may come from
   * the API. Rejects with a `NotFoundError`, or a `ConfigurationError` if its options are faulty.
   */
  abstract collectorNamed(name: string): Promise<SelectedPlugin<CollectorPlugin>>;

  /** The metric as `collector` is to be given it. Throws a `ConfigurationError` if they do not fit. */
  abstract bindMetric(definition: MetricDefinition, collector: CollectorPlugin): Metric;
}

export interface Fraction {
  readonly numerator: Decimal;
  readonly denominator: Decimal;
}

export type Mutation = 'NONE' | 'CEIL' | 'FLOOR' | 'NUMBOOL' | 'NOTNUMBOOL' | 'MAP';

/** One definition of the metrics file, apart from what depends on its collector. */
export interface MetricDefinition {
  readonly name: string;
  readonly type: string;
  readonly unit: string;
  readonly description?: string;
  readonly groupby: readonly string[];
  readonly metadata: readonly string[];
  readonly factor: Fraction;
  readonly offset: Fraction;
  readonly mutate: Mutation;
  readonly mutateMap: readonly (readonly [from: Decimal, to: Decimal])[];
  readonly skipExpression?: string;
  /** The name of its collector, unless a mapping made through the API names another. */
  readonly collector: string;
}

/** In the order in which they are started. */
export function selectedPlugins(site: Site): SelectedPlugin[] {
  return [site.storage, ...site.ratingModules, ...site.collectors, site.fetcher];
}
