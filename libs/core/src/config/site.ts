import type {
  CollectorPlugin,
  Decimal,
  FetcherPlugin,
  Metric,
  Plugin,
  RatingPlugin,
  Shape,
  StoragePlugin,
  Values,
} from '@margay/sdk';
import type { PluginSource } from '../plugins/locate';
import type { Settings } from './settings';

/** A section of the configuration, or some options of `[DEFAULT]`, that an app reads. */
export interface AppSection<S extends Shape = Shape> {
  readonly name: string;
  readonly description?: string;
  readonly options: S;
  /** An option, such as `auth_section`, that names another section in which unset options are looked up. */
  readonly optionsFrom?: string;
  /** Faults that lie between options, each as a sentence that says what to do. */
  checkOptions?(options: Values<S>): readonly string[];
}

/** Where a configuration comes from. Each source overrides those before it. */
export interface SiteSources {
  readonly configFiles: readonly string[];
  /** Folders whose `*.conf` files are read in the order of their names. */
  readonly configDirs: readonly string[];
  /** Holds the `OS_<SECTION>__<OPTION>` variables. Default: the environment of this process. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Values by section and option, taken as they are. */
  readonly overrides?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  readonly appSections?: readonly AppSection[];
  /** Whether to look in the usual places if no file is named. Default: true. */
  readonly searchDefaultFiles?: boolean;
}

/** Everything that the configuration says, checked, with the selected plugins loaded but not started. */
export abstract class Site {
  /** The files that were read. Empty if all came from the environment and the overrides. */
  abstract readonly configFiles: readonly string[];
  /** Their folders, that of the last file first. */
  abstract readonly configFolders: readonly string[];
  abstract readonly settings: Settings;
  /** What is odd but does not stop the start. */
  abstract readonly warnings: readonly string[];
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

export interface SelectedPlugin<P extends Plugin = Plugin> {
  readonly descriptor: P;
  readonly source: PluginSource;
  readonly options: Values<Shape>;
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
