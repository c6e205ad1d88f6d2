import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

import type { ScopedFrame, StorageDriver } from '@margay/sdk';

import { ALL, bill, HOUR, hourOf, T0 } from '../../support/stores/search/drivers';
import type { Subject } from '../../support/stores/search/subject';
import { pythonExecutable } from '../../support/servers';

const PUSH = join(__dirname, '../../fixtures/cloudkitty-search-push.py');

/** Scope ids that an analysed field would confuse, and prices that doubles do not add exactly. */
const HISTORY = [
  hourOf('Team-A', 0, [
    ['v1', '0.1', { vcpus: 2, public: true }],
    ['v2', '0.1', { vcpus: 4 }],
    ['v2', '0.1', { vcpus: 4 }],
  ]),
  hourOf('team-a', 0, [['v3', '123456789.00001']]),
  hourOf('Team-A', 1, [['v1', '0.00001', { vcpus: 2 }]]),
];
const BY_SCOPE = ['Team-A: 0.30001 (4)', 'team-a: 123456789.00001 (1)'];

function lines(frames: readonly ScopedFrame[]): string[] {
  return frames.flatMap(({ scopeId, frame }) =>
    [...frame.iterPoints()].map(
      ([type, point]) => `${frame.period.begin} ${scopeId} ${type} ${point.json()}`,
    ),
  );
}

async function scanned(driver: StorageDriver): Promise<string[]> {
  const frames = [];
  for await (const frame of driver.scan(ALL)) frames.push(frame);
  return lines(frames);
}

export function describeCloudKittyDocuments(subject: Subject): void {
  async function writtenByCloudKitty(): Promise<string> {
    const index = subject.newName();
    const frames = `[${HISTORY.map(({ frame }) => frame.json()).join()}]`;
    const args = [PUSH, subject.backend, subject.server.url, index, frames];
    await promisify(execFile)(pythonExecutable('cloudkitty', 'python'), args);
    return index;
  }

  describe('an index that the real CloudKitty wrote', () => {
    it('is read exactly, with no preparation', async () => {
      const driver = await subject.open(await writtenByCloudKitty());
      const where = (key: string, value: string) => bill(driver, [], { filters: new Map([[key, [value]]]) });
      expect(await bill(driver, ['project_id'])).toEqual(BY_SCOPE);
      expect(await bill(driver, ['vcpus'], { scopeIds: ['Team-A'] })).toEqual([
        '2: 0.10001 (2)',
        '4: 0.2 (2)',
      ]);
      expect(await where('public', 'True')).toEqual([': 0.1 (1)']);
      expect(await where('id', 'v2')).toEqual([': 0.2 (2)']);
      expect(await where('type', 'disk')).toEqual([': 123456789.30002 (5)']);
      expect(await where('type', 'DISK')).toEqual([]);
      expect((await scanned(driver)).sort()).toEqual(lines(HISTORY).sort());
    });

    it('is continued, paged, rated again and reset, one scope at a time', async () => {
      const index = await writtenByCloudKitty();
      const driver = await subject.prepared(index);
      // The index has taken `vcpus` for a number.
      const later = hourOf('Team-A', 2, [['v1', '1', { vcpus: 'many' }]]);
      await driver.append([hourOf('other', 0, [['v9', '2']]), HISTORY[2], later]);
      expect(await bill(driver, ['project_id'])).toEqual([
        'Team-A: 1.30001 (5)',
        'other: 2 (1)',
        BY_SCOPE[1],
      ]);
      expect(await bill(driver, [], { filters: new Map([['vcpus', ['many']]]) })).toEqual([': 1 (1)']);

      const paged = [];
      for (let offset = 0; offset < 8; offset += 2) {
        const { total, frames } = await driver.retrieve({ ...ALL, offset, limit: 2 });
        expect(total).toBe(7);
        paged.push(...lines(frames));
      }
      expect(paged.sort()).toEqual((await scanned(driver)).sort());

      await driver.replace([hourOf('Team-A', 0, [['v2', '5', { vcpus: 4 }]])]);
      await driver.delete({ scopeIds: ['Team-A'], begin: T0 + HOUR });
      expect(await bill(driver, ['project_id'])).toEqual(['Team-A: 5 (1)', 'other: 2 (1)', BY_SCOPE[1]]);
      await driver.delete({ scopeIds: ['team-a'], begin: T0 });
      expect(await bill(driver, ['project_id'])).toEqual(['Team-A: 5 (1)', 'other: 2 (1)']);
    });

    it('is upgraded in place on request, without a change to any point', async () => {
      const index = await writtenByCloudKitty();
      const upgraded = () => subject.count(index, { exists: { field: 'margay.format' } });
      await subject.prepared(index);
      expect(await upgraded()).toBe(0);

      const driver = await subject.prepared(index, { upgrade_documents: true });
      await driver.prepare();
      expect(await upgraded()).toBe(5);
      expect(await subject.count(index, { range: { 'metadata.vcpus': { gte: 4 } } })).toBe(2);
      expect((await scanned(driver)).sort()).toEqual(lines(HISTORY).sort());
      await driver.append(HISTORY);
      expect(await bill(driver, ['project_id'])).toEqual(BY_SCOPE);
    });
  });

  it('names a document that is no rated point, rather than leave it out', async () => {
    const index = subject.newName();
    const driver = await subject.prepared(index);
    await subject.server.request('PUT', `/${index}/_doc/stray?refresh=true`, {
      start: '2026-03-01T00:00:00Z',
    });
    await expect(bill(driver)).rejects.toThrow(`document ${index}/stray`);
  });
}
