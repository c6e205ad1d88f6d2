import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { createPlugin, FETCHER_CHECKS, SAMPLE_SCOPES, type FetcherSubject } from 'margay/testkit';
import plugin from './index';

// Load the suite's scopes into the source.
const folder = mkdtempSync(join(tmpdir(), 'my-fetcher-'));
writeFileSync(join(folder, 'scopes.json'), JSON.stringify(SAMPLE_SCOPES));
after(() => rmSync(folder, { recursive: true }));

const subject: FetcherSubject = {
  scopeIds: SAMPLE_SCOPES,
  create: () => createPlugin(plugin, { path: join(folder, 'scopes.json') }),
  createFailing: () => createPlugin(plugin, { path: join(folder, 'missing.json') }),
};

for (const { name, run } of FETCHER_CHECKS) test(name, () => run(subject));
