import { cpSync } from 'node:fs';
import { parse } from 'lossless-json';
import type { TestSite } from '../margay';
import { ask, differences, titleOf, type Answer, type Question } from './answers';
import type { Dumpable } from './dumps';
import type { ReleaseSet, SiteRecord } from './release-set';
import { billOf } from './scenario';

/** Restores the set's site `name` into the empty databases that `open` gives, and upgrades it with today's build. */
export function upgradeSuite(
  set: ReleaseSet,
  name: string,
  newSite: () => TestSite,
  open: (site: TestSite) => Promise<Dumpable[]>,
) {
  const { conf, tokens, until, bill }: SiteRecord = JSON.parse(set.read(name, 'site.json'));
  let site: TestSite;
  let server: Awaited<ReturnType<TestSite['api']>>;

  beforeAll(async () => {
    site = newSite().configure(conf);
    cpSync(set.path('files'), site.folder, { recursive: true });
    for (const database of await open(site)) {
      await database.restore(set.path(name));
      site.configure(database.conf);
    }
    await site.ok(['db', 'upgrade']);
    server = await site.api();
  });
  afterAll(() => server?.process.stop());

  it('gives every answer that the release gave', async () => {
    const recorded = set
      .lines(name, 'answers.jsonl')
      .map((line) => parse(line) as { question: Question; answer: Answer });
    const broken: string[] = [];
    for (const { question, answer } of recorded) {
      const found = differences(answer, await ask(question, site, server, tokens), question.listsGrow);
      broken.push(...found.map((difference) => `${titleOf(question)}: ${difference}`));
    }
    expect(recorded).not.toEqual([]);
    expect(broken).toEqual([]);
  });

  it('finishes the work that the release left, and rates on to the right bill', async () => {
    const api = server.withHeaders({ 'x-auth-token': tokens.admin });
    const pending = async () =>
      (await api.ok('GET', '/v2/task/reprocesses')).body.results.filter(({ status }) => status === 'pending');
    expect(await pending()).not.toEqual([]);

    await site.rate(until);

    expect(await billOf(api)).toEqual(bill);
    expect(await pending()).toEqual([]);
  });
}
