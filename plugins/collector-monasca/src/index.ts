import { checkKeystoneOptions } from '@margay/keystone';
import { MONASCA_OPTIONS } from '@margay/monasca';
import { defineCollector } from '@margay/sdk';
import { EXTRA_ARGS } from './extra-args';
import { MonascaCollector } from './monasca-collector';

export default defineCollector({
  name: 'monasca',
  description: 'Reads usage from Monasca.',
  sdk: '^1.0.0',
  options: MONASCA_OPTIONS,
  optionsFrom: 'auth_section',
  checkOptions: checkKeystoneOptions,
  extraArgs: EXTRA_ARGS,
  impliedGroupby: ({ resource_key }) => [resource_key],
  create: (options, { scopeKey }) => new MonascaCollector(options, scopeKey),
});
