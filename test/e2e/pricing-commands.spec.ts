import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testSites } from '../support/margay';

const makeSite = testSites();
const page = (name: string) => readFileSync(join(__dirname, '../../docs', name), 'utf8');

const METRICS = `metrics:
  instance: {unit: instance, groupby: [id], metadata: [flavor, vcpus, os]}
  volume.size: {unit: GiB, groupby: [id], metadata: [tier]}
`;

/** One day of the usage that the guide speaks of, sampled every half hour. */
function usage() {
  const rows = Array.from({ length: 48 }, (_, half) => {
    const time = new Date(Date.UTC(2026, 10, 2, 0, half * 30)).toISOString();
    const used = [
      'instance,1,shop,web,small',
      'instance,1,shop,db,large',
      'volume.size,200,shop,data,',
      'instance,1,research,sim,large',
    ];
    return [...used, ...(half >= 24 ? ['instance,1,research,train,gpu'] : [])].map(
      (row) => `${time},${row}\n`,
    );
  });
  return `time,metric,value,project_id,id,flavor\n${rows.flat().join('')}`;
}

const transcript = [...page('pricing.md').matchAll(/^\$ margay (.*)\n((?:(?!\$ |```).*\n)*)/gm)];
const firstCard = transcript[0]![2]!;
const draft = firstCard.replace('large: 0.08', 'large: 0.10\n        gpu: 1.50');

async function ratedSite(period: number) {
  const csv = { path: 'usage.csv' };
  const site = makeSite(
    { collect: { period }, collector_file: csv, fetcher_file: csv },
    {
      'metrics.yml': METRICS.replace(', vcpus, os', ''),
      'usage.csv': usage(),
      'first.yml': firstCard,
      'rates.yml': draft,
    },
  );
  await site.ok(['rates', 'apply', 'first.yml', '--from', '2026-11-01', '--force']);
  await site.rate('2026-11-03');
  return site;
}

test('the guide to a price change runs as printed', async () => {
  const site = await ratedSite(3600);
  expect(transcript).toHaveLength(7);
  for (const [, command, printed] of transcript)
    expect((await site.ok(command!.split(' '))).stdout).toBe(printed);
  expect(await site.run(['rates', 'plan', 'rates.yml', '--exit-code'])).toMatchObject({
    code: 0,
    stdout: 'No prices change.\n',
  });
  expect((await site.run(['rates', 'plan', 'first.yml', '--exit-code'])).code).toBe(2);

  site.write({ 'bad.yml': draft.replace('0.02', '0,02').replace('tenant', 'tennant') });
  expect(await site.run(['rates', 'apply', 'bad.yml'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(
      /^margay: bad.yml:9: .*decimal point.*\nmargay: bad.yml:10: unknown key 'tennant'.*\n$/,
    ),
  });
});

test('prices for an hour or a day give the same bill with another period', async () => {
  const site = await ratedSite(1800);
  const { stdout } = await site.ok([
    'simulate',
    'rates.yml',
    '--json',
    '--begin',
    '2026-11-02',
    '--end',
    '2026-11-03',
    '--from',
    '2026-11-02T12:00',
  ]);
  expect(stdout).toContain('"points":216,"warnings":[],"old":7.68,"new":17.04,');
});

test('the worked prices of the hashmap guide are what a quote gives', async () => {
  const guide = page('reference/hashmap.md');
  const site = makeSite({}, { 'metrics.yml': METRICS });
  const api = await site.api();
  await api.ok('POST', '/v2/rates/apply', { card: /```yaml\n([^`]*)/.exec(guide)![1] });
  const rows = [...guide.matchAll(/^\| (shop|research) .*/gm)].map(([row]) =>
    row.split('|').map((cell) => cell.trim()),
  );
  expect(rows).toHaveLength(8);
  for (const [, scope, service, volume, labels, , price] of rows) {
    const desc = Object.fromEntries(labels!.split(' ').map((pair) => pair.split('=')));
    const reply = await api
      .withHeaders({ 'x-project-id': scope! })
      .ok('POST', '/v1/rating/quote', { resources: [{ service, desc, volume }] });
    expect([labels, reply.body]).toEqual([labels, price]);
  }
  const { stdout } = await site.ok([
    'explain',
    '--quote',
    'instance',
    '--filter',
    'flavor:large',
    '--qty',
    '2',
    '--scope',
    'research',
  ]);
  expect(stdout).toContain('0.08 x 0.5 x 2 instance = 0.08');
});
