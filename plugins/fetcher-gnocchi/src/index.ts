import { checkGnocchiOptions } from '@margay/gnocchi';
import { defineFetcher } from '@margay/sdk';
import { GnocchiFetcher } from './gnocchi-fetcher';
import { OPTIONS } from './options';

export default defineFetcher({
  name: 'gnocchi',
  description: 'Finds the scopes that own resources in Gnocchi.',
  sdk: '^1.0.0',
  options: OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: (options) => checkGnocchiOptions(options),
  create: (options, { logger }) => new GnocchiFetcher(options, logger),
});
