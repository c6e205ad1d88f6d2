import { join } from 'node:path';
import { COLLECTOR_CHECKS, createPlugin, sampleMetric, sampleUsage } from '@margay/testkit';
import { scratchFolders } from '../../../test/support/scratch';
import { usageLines } from '../../../test/support/data/usage-lines';
import { pluginDatabases } from '../../../test/support/in-process/plugin-database';
import plugin from './index';

const usage = sampleUsage();
const folder = scratchFolders()({ 'usage.jsonl': usageLines(usage) });
const database = pluginDatabases(plugin)();
const reading = (file) => () =>
  createPlugin(
    plugin,
    { path: join(folder, file), settle_seconds: 0, wait_for_updates: false },
    { database },
  );
const subject = {
  usage,
  metric: sampleMetric(plugin, 'usage'),
  create: reading('usage.jsonl'),
  createFailing: reading('gone.jsonl'),
};

for (const { name, run } of COLLECTOR_CHECKS) test(name, () => run(subject));
