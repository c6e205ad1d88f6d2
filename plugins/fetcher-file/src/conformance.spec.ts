import { join } from 'node:path';
import { createPlugin, FETCHER_CHECKS, SAMPLE_SCOPES, sampleUsage } from '@margay/testkit';
import { scratchFolders } from '../../../test/support/scratch';
import { usageLines } from '../../../test/support/data/usage-lines';
import plugin from './index';

const folder = scratchFolders()({ 'usage.jsonl': usageLines(sampleUsage()) });
const reading = (file) => () => createPlugin(plugin, { path: join(folder, file), settle_seconds: 0 });
const subject = {
  scopeIds: SAMPLE_SCOPES,
  create: reading('usage.jsonl'),
  createFailing: reading('gone.jsonl'),
};

for (const { name, run } of FETCHER_CHECKS) test(name, () => run(subject));
