import {
  ConfigurationError,
  parseFields,
  type CollectorPlugin,
  type Metric,
  type PluginContext,
  type PluginDefinition,
  type Shape,
  type Values,
} from '@margay/sdk';
import { HOUR } from './sample-usage';

type Written = Readonly<Record<string, unknown>>;

function read<S extends Shape>(shape: S | undefined, written: Written): Values<S> {
  const { values, faults } = parseFields(shape ?? ({} as S), written);
  if (faults.length > 0)
    throw new ConfigurationError(faults.map(({ path, reason }) => `${path.join('.')} ${reason}`));
  return values;
}

function testContext(given: Partial<PluginContext>): PluginContext {
  const ignore = () => undefined;
  const missing = () =>
    Promise.reject(new Error('this plugin needs a database: give it one from openTestDatabase'));
  return {
    logger: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    now: () => Math.floor(Date.now() / 1000),
    scopeKey: 'project_id',
    periodLength: HOUR,
    database: {
      dialect: 'sqlite',
      query: missing,
      execute: missing,
      transaction: missing,
      createTable: missing,
    },
    revisions: { current: missing, change: missing },
    ...given,
  };
}

/** Builds a plugin as the host would, from options as they are written in its section. It is not started. */
export function createPlugin<Options extends Shape, Instance>(
  plugin: PluginDefinition<Options, Instance>,
  options: Written = {},
  context: Partial<PluginContext> = {},
): Instance {
  const values = read(plugin.options, options);
  const faults = plugin.checkOptions?.(values) ?? [];
  if (faults.length > 0) throw new ConfigurationError(faults);
  return plugin.create(values, testContext(context));
}

/** The metric that reads `sampleUsage()` under `name`, as the host would give it to the collector. */
export function sampleMetric<Options extends Shape, ExtraArgs extends Shape>(
  plugin: CollectorPlugin<Options, ExtraArgs>,
  name: string,
  extraArgs: Written = {},
): Metric<Values<ExtraArgs>> {
  const values = read(plugin.extraArgs, extraArgs);
  const groupby = [...new Set(['id', 'project_id', ...(plugin.impliedGroupby?.(values) ?? [])])];
  return { name, type: name, unit: 'unit', groupby, metadata: ['flavor'], extraArgs: values };
}
