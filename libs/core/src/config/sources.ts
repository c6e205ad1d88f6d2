import type { Shape, Values } from '@margay/sdk';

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
