import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '@margay/sdk';
import { record } from './record';
import { createRows, type Line } from './rows';

function print({ measure, figures, result = '', target = '', met }: Line): void {
  const verdict = met === undefined ? '' : met ? 'met' : 'missed';
  console.log(`| ${[measure, figures, result, target, verdict].join(' | ')} |`);
}

/** Prints the table on standard output and each run on standard error. A wrong total fails it; a missed target does not. */
async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: {
      scale: { type: 'string', default: '1' },
      rounds: { type: 'string', default: '5' },
      record: { type: 'boolean' },
    },
    allowPositionals: true,
  });
  const scale = Number(values.scale);
  const rows = createRows(scale, Math.max(1, Number(values.rounds) || 1));
  if (!(scale > 0 && scale <= 1) || positionals.some((name) => !Object.hasOwn(rows, name)))
    throw new Error(
      `usage: npm run bench -- [--scale 0..1] [--rounds N] [--record] [ROW...]\nrows: ${Object.keys(rows).join(' ')}`,
    );

  if (values.record && scale < 1) throw new Error('only figures of the full scale can be recorded');

  console.log(
    `${cpus().length} x ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
  );
  console.log('| Measure | Figures | Result | Target | |\n|---|---|---|---|---|');
  for (const name of positionals.length > 0 ? positionals : Object.keys(rows)) {
    await rows[name]().then(
      (lines) => {
        lines.forEach(print);
        if (values.record) record(name, lines);
      },
      (error) => fail(`${name} failed: ${messageOf(error).slice(0, 5000)}`),
    );
  }
}

function fail(message: string): void {
  console.error(message);
  process.exitCode = 1;
}

main().catch((error) => fail(messageOf(error)));
