import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { withApi } from '../support/golden-bill';
import { testSites, type TestSite } from '../support/margay';

const makeSite = testSites();
const METRICS = `metrics:
  vcpus: {unit: vCPU, groupby: [id], metadata: [flavor.name]}
  cpu: {alt_name: instance, unit: instance, mutate: NUMBOOL, groupby: [id], extra_args: {kind: level}}
  network.outgoing.bytes: {alt_name: traffic, unit: B, groupby: [id]}
  image.download: {unit: B, groupby: [id]}
`;
const RATES = `version: 1
services:
  vcpus: [{field: flavor.name, flat: {m1.small: 0.5}}]
  instance: [{flat: 2}]
  traffic: [{flat: 0.01}]
  image.download: [{flat: 0.001}]
`;

/** Polls every half hour from midnight, one for each value of the traffic counter. */
function polls(traffic: number[], first = 0) {
  return traffic.flatMap((sent, index) => {
    const meters = [
      ['vcpus', 'gauge', 'vcpu', 2],
      ['cpu', 'cumulative', 'ns', 5e10],
      ['network.outgoing.bytes', 'cumulative', 'B', sent],
      ['image.download', 'delta', 'B', 100],
      ['memory.usage', 'gauge', 'MB', 511.5],
    ];
    return meters.map(([name, type, unit, volume]) => ({
      ...{ name, type, unit, volume, user_id: 'u', project_id: 'shop', resource_id: 'vm-1' },
      timestamp: new Date(Date.UTC(2026, 10, 2, 0, 30 * (first + index), 7))
        .toISOString()
        .replace('Z', '123'),
      resource_metadata: { display_name: 'größe', flavor: { name: 'm1.small', vcpus: 2 }, image: null },
    }));
  });
}

function publish(site: TestSite, query: string, samples: object[]) {
  mkdirSync(join(site.folder, 'samples'), { recursive: true });
  const url = `file://${site.folder}/samples/meters?${query}`;
  execFileSync('/usr/bin/python3', [join(__dirname, '../fixtures/ceilometer-publish.py'), url], {
    input: JSON.stringify(samples),
  });
}

const newSite = () =>
  makeSite(
    {
      collector_file: { path: 'samples', layout: 'ceilometer', ignore_metrics: 'memory.*' },
      fetcher_file: { path: undefined },
    },
    { 'metrics.yml': METRICS, 'rates.yml': RATES },
  );

test("a cloud is billed from the publisher's files, as they grow and are rotated", async () => {
  const site = newSite();
  const rotating = 'json&max_bytes=3000&backup_count=20';
  await site.ok(['rates', 'apply', 'rates.yml', '--from', '2026-11-01', '--force']);
  publish(site, rotating, polls([9000, 9100, 9200, 50]));
  await site.rate('2026-11-02T02:00:00Z');
  publish(site, rotating, polls([150, 400], 4));
  await site.ok(['processor', '--once', '--strict', '--until', '2026-11-03']);
  expect(readdirSync(join(site.folder, 'samples')).length).toBeGreaterThan(3);

  const bill = {};
  for (const { type, price } of await withApi(site, {}, (api) => api.points()))
    bill[type] = (bill[type] ?? 0) + Math.round(+price * 100);
  // In cents: three hours, 600 bytes of growth, and six downloads.
  expect(bill).toEqual({
    vcpus: 3 * 2 * 50,
    instance: 3 * 200,
    traffic: 100 + 100 + 50 + 100 + 250,
    'image.download': 6 * 10,
  });
});

test('without ?json, the refusal says to add it', async () => {
  const site = newSite();
  publish(site, '', polls([1]));
  expect(await site.run(['processor', '--once'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('add ?json'),
  });
});
