import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Line } from './line';

const PAGE = join(__dirname, '../../docs/performance.md');
const TABLE = /^(\| Row \| Measure \| Figures \| Result \|\n\|[-|]+\n)((?:\|.*\n)*)/m;

/** Puts a row's lines, without their targets, in the place of its earlier ones in the manual. */
export function record(row: string, lines: readonly Line[]): void {
  const page = readFileSync(PAGE, 'utf8');
  if (!TABLE.test(page)) throw new Error(`${PAGE} has no table of figures`);
  const text = lines
    .map(
      ({ measure, figures, result = '' }, index) =>
        `| ${index === 0 ? `\`${row}\` ` : ''}| ${measure} | ${figures} | ${result} |\n`,
    )
    .join('');
  const rewrite = (_: string, head: string, body: string) => {
    const rows = body.split(/^(?=\| `)/m);
    const known = rows.findIndex((old) => old.startsWith(`| \`${row}\` `));
    rows[known < 0 ? rows.length : known] = text;
    return head + rows.join('');
  };
  writeFileSync(PAGE, page.replace(TABLE, rewrite));
}
