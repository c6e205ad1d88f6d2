// npm run release:fixtures -- <tag or commit>: builds that release, and records its set. See docs/releasing.md.
import { cpSync, existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt, CHECKOUT, run } from '../installed-margay';
import { recordSet } from './record-set';
import { ReleaseSet } from './release-set';

async function main([revision, ...rest]: string[]) {
  if (!revision || rest.length > 0) throw new Error('usage: npm run release:fixtures -- <tag or commit>');
  const git = async (...args: string[]) => (await run(CHECKOUT, 'git', ...args)).trim();
  const commit = await git('rev-parse', '--short=7', '--verify', `${revision}^{commit}`);
  const tag = (await attempt(CHECKOUT, 'git', 'describe', '--tags', '--exact-match', commit)).stdout.trim();
  const set = new ReleaseSet(tag.replaceAll('/', '-') || commit);
  if (existsSync(set.folder)) throw new Error(`${set.folder} exists already: remove it to record it anew`);

  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'margay-release-')));
  try {
    console.log(`Building ${set.name}`);
    await git('archive', '--prefix=margay/', `--output=${join(scratch, 'source.tar')}`, commit);
    await run(scratch, 'tar', '-xf', 'source.tar');
    // Its `prepare` script builds it.
    await run(join(scratch, 'margay'), 'npm', 'ci', '--include=dev');
    const draft = new ReleaseSet(set.name, join(scratch, 'set'));
    await recordSet(join(scratch, 'margay'), draft, scratch);
    cpSync(draft.folder, set.folder, { recursive: true });
    console.log(`Wrote ${set.folder}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
