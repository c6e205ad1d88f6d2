import { checkGnocchiOptions, GNOCCHI_OPTIONS } from '@margay/gnocchi';
import { defineCollector } from '@margay/sdk';
import { checkMetric, EXTRA_ARGS } from './extra-args';
import { GnocchiCollector } from './gnocchi-collector';

export default defineCollector({
  name: 'gnocchi',
  description: 'Reads usage from Gnocchi.',
  sdk: '^1.0.0',
  options: GNOCCHI_OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: checkGnocchiOptions,
  extraArgs: EXTRA_ARGS,
  impliedGroupby: ({ resource_key }) => [resource_key],
  checkMetric,
  create: (options, context) => new GnocchiCollector(options, context),
});
