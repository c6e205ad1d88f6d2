import type { Collector, Metric } from '../contracts/collector';
import type { Fetcher } from '../contracts/fetcher';
import type { RatingModule } from '../contracts/rating-module';
import type { StorageDriver } from '../contracts/storage-driver';
import type { Shape, Values } from '../fields/shape';
import type { PolicyRule } from '../http/route';
import type { PluginContext } from './context';
import type { Migration } from './database';

/** The version of this contract, which serves plugins for every earlier one with the same major version. */
export const SDK_VERSION = '1.1.0';

export type PluginKind = 'fetcher' | 'collector' | 'rating' | 'storage';

/** What every plugin declares. Declaring it does nothing else. */
export interface PluginDefinition<Options extends Shape, Instance> {
  /** Lower-case letters, digits, `-` and `_`. The options are read from the section `[<kind>_<name>]`. */
  readonly name: string;
  readonly description: string;
  /** The versions of the SDK that the plugin works with, as a semver range. */
  readonly sdk: string;
  readonly options?: Options;
  /** An option, such as `auth_section`, that names another section in which unset options are looked up. */
  readonly optionsFrom?: string;
  /** Faults that lie between options, each as a sentence that says what to do. */
  checkOptions?(options: Values<Options>): readonly string[];
  readonly migrations?: readonly Migration[];
  /** The rules that its routes name, with their defaults. */
  readonly policies?: readonly PolicyRule[];
  /** Builds the implementation. It touches neither the network nor the database. */
  create(options: Values<Options>, context: PluginContext): Instance;
}

export interface CollectorDefinition<Options extends Shape, ExtraArgs extends Shape> extends PluginDefinition<
  Options,
  Collector<Values<ExtraArgs>>
> {
  /** What a metric's `extra_args` may hold. */
  readonly extraArgs?: ExtraArgs;
  /** Labels that the host appends to a metric's `groupby`, such as the resource key. */
  impliedGroupby?(extraArgs: Values<ExtraArgs>): readonly string[];
  /** Faults stop the start; warnings are logged. */
  checkMetric?(
    metric: Metric<Values<ExtraArgs>>,
    site: Pick<PluginContext, 'scopeKey' | 'periodLength'>,
  ): { readonly faults?: readonly string[]; readonly warnings?: readonly string[] };
}

export interface RatingDefinition<Options extends Shape> extends PluginDefinition<Options, RatingModule> {
  /** Whether its rules can be changed through the API. */
  readonly hotConfig?: boolean;
  /** Always enabled at priority 1. Any other module is disabled until an operator enables it. */
  readonly alwaysEnabled?: boolean;
}

export type FetcherPlugin<O extends Shape = Shape> = PluginDefinition<O, Fetcher> & { kind: 'fetcher' };
export type CollectorPlugin<O extends Shape = Shape, E extends Shape = Shape> = CollectorDefinition<O, E> & {
  kind: 'collector';
};
export type RatingPlugin<O extends Shape = Shape> = RatingDefinition<O> & { kind: 'rating' };
export type StoragePlugin<O extends Shape = Shape> = PluginDefinition<O, StorageDriver> & { kind: 'storage' };

/** A plugin package's default export. */
export type Plugin = FetcherPlugin | CollectorPlugin | RatingPlugin | StoragePlugin;

const PLUGIN_TAG = Symbol.for('margay.plugin');

function tag<Definition, const Kind>(kind: Kind, definition: Definition): Definition & { kind: Kind } {
  return Object.freeze({ ...definition, kind, [PLUGIN_TAG]: true });
}

export function defineFetcher<O extends Shape>(definition: PluginDefinition<O, Fetcher>): FetcherPlugin<O> {
  return tag('fetcher', definition);
}

export function defineCollector<O extends Shape, E extends Shape>(
  definition: CollectorDefinition<O, E>,
): CollectorPlugin<O, E> {
  return tag('collector', definition);
}

export function defineRatingModule<O extends Shape>(definition: RatingDefinition<O>): RatingPlugin<O> {
  return tag('rating', definition);
}

export function defineStorageDriver<O extends Shape>(
  definition: PluginDefinition<O, StorageDriver>,
): StoragePlugin<O> {
  return tag('storage', definition);
}

/** Whether `value` came from one of the `define` functions, of any copy of the SDK. */
export function isPlugin(value: unknown): value is Plugin {
  return typeof value === 'object' && value !== null && PLUGIN_TAG in value;
}
