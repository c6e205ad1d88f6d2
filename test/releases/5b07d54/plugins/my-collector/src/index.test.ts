import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { formatTime } from 'margay/sdk';
import {
  COLLECTOR_CHECKS,
  createPlugin,
  sampleMetric,
  sampleUsage,
  type CollectorSubject,
} from 'margay/testkit';
import plugin from './index';

// Load the suite's usage into the source.
const usage = sampleUsage();
const rows = usage.map(({ scopeId, time, value, id, flavor }) => ({
  metric: 'traffic',
  time: formatTime(time),
  value,
  labels: { project_id: scopeId, id, flavor },
}));
const folder = mkdtempSync(join(tmpdir(), 'my-collector-'));
writeFileSync(join(folder, 'usage.json'), JSON.stringify(rows));
after(() => rmSync(folder, { recursive: true }));

const subject: CollectorSubject = {
  usage,
  metric: sampleMetric(plugin, 'traffic'),
  create: () => createPlugin(plugin, { path: join(folder, 'usage.json') }),
  createFailing: () => createPlugin(plugin, { path: join(folder, 'missing.json') }),
};

for (const { name, run } of COLLECTOR_CHECKS) test(name, () => run(subject));
