import { createPlugin, FETCHER_CHECKS, SAMPLE_SCOPES } from '@margay/testkit';
import plugin from './index';

const subject = {
  scopeIds: SAMPLE_SCOPES,
  create: () => createPlugin(plugin, { sources: SAMPLE_SCOPES }),
  createFailing: null,
};

for (const { name, run } of FETCHER_CHECKS) test(name, () => run(subject));
