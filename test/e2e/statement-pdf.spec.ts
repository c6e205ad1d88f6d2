// Through the command, since Jest cannot load the font library.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testSites } from '../support/margay';

const newSite = testSites();

it('lays out statements of any length, with any name', async () => {
  const fees = Array.from({ length: 300 }, () => ({ name: 'Лаборатория', amount: 1 }));
  const accounts = {
    empty: { name: 'Zürich' },
    long: { plan: 'long' },
    odd: { name: '\t\x1b 物理 🙂' },
    tall: { name: 'x\n'.repeat(250), address: 'y\n'.repeat(500) },
  };
  const site = newSite(
    {},
    { 'billing.yml': JSON.stringify({ version: 1, plans: { long: { fees } }, accounts }) },
  );
  await site.ok(['billing', 'apply', 'billing.yml', '--from', '2026-01']);
  await site.ok(['statement', 'export', '--month', '2026-01', '--format', 'pdf', '--output', '.']);
  const pagesOf = (account: string) =>
    readFileSync(join(site.folder, `statement-2026-01-${account}.pdf`), 'latin1').match(/\/Type \/Page\n/g)
      .length;
  expect(Object.keys(accounts).map(pagesOf)).toEqual([1, 12, 1, 1]);
});
