import { checkKeystoneOptions } from '@margay/keystone';
import { defineFetcher } from '@margay/sdk';
import { KeystoneFetcher } from './keystone-fetcher';
import { OPTIONS } from './options';

export default defineFetcher({
  name: 'keystone',
  description: 'Finds the Keystone projects that are to be rated.',
  sdk: '^1.0.0',
  options: OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: checkKeystoneOptions,
  create: (options, { logger }) => new KeystoneFetcher(options, logger),
});
