import { checkKeystoneOptions } from '@margay/keystone';
import { defineFetcher } from '@margay/sdk';
import { MonascaFetcher } from './monasca-fetcher';
import { OPTIONS } from './options';

export default defineFetcher({
  name: 'monasca',
  description: 'Finds the scopes that have metrics in Monasca.',
  sdk: '^1.0.0',
  options: OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: checkKeystoneOptions,
  create: (options) => new MonascaFetcher(options),
});
