import { counted, rivalConfig } from '@margay/core';
import { formatTime, monthOf, type Instant } from '@margay/sdk';
import { formatTable, printable } from '../common/output';
import { typeOf } from './site-files';
import type { Proposal } from './sources/proposal';

interface Outcome {
  readonly written: readonly string[];
  /** The usage is Margay's own sample. */
  readonly madeUp: boolean;
  readonly now: Instant;
}

const SCOPES_SHOWN = 8;
const READ_AS = {
  level: 'a level, priced by the hour',
  amount: 'an amount, added up',
  counter: "a counter's growth",
};

/** What was found and written, and what to run next. */
export function reportOf(proposal: Proposal, { written, madeUp, now }: Outcome): string {
  const { subject, metrics, scopes, scopeKey, window, remarks = [] } = proposal;
  const rows = metrics.map((metric) => {
    const { unit, groupby = [], metadata = [] } = metric.definition;
    const labels = [...groupby, ...metadata].join(', ');
    return { type: typeOf(metric), unit, 'read as': READ_AS[metric.kind], labels };
  });
  const more = scopes && scopes.length > SCOPES_SHOWN ? ', ...' : '';
  const rival = rivalConfig();
  const notes = [
    scopes &&
      `Found ${counted(scopes.length, 'scope')} by ${scopeKey}: ${scopes.slice(0, SCOPES_SHOWN).join(', ')}${more}.`,
    window && `Billing begins at ${formatTime(window.begin)}.`,
    ...(madeUp
      ? ["The usage is made up. For your own, run 'margay init FILE' or 'margay init URL' in another folder."]
      : remarks),
    rival && `Commands follow ${rival} unless they are told otherwise, so keep the first line below.`,
  ];
  const commands = [...(rival ? ['export MARGAY_CONFIG=./margay.conf'] : []), ...nextCommands(proposal, now)];
  return [
    printable(`Wrote ${written.join(', ')}, to bill ${subject}.`),
    formatTable(rows),
    notes.flatMap((note) => (note ? printable(note) : [])).join('\n'),
    'The prices are examples. Put yours into rates.yml, and your currency into margay.conf. Then run:',
    commands.map((command) => `  ${printable(command)}`).join('\n'),
  ].join('\n\n');
}

function nextCommands({ window, scopeKey, preparation = [] }: Proposal, now: Instant): string[] {
  const nameOf = (time: Instant) => formatTime(time).slice(0, 7);
  const first = monthOf(window?.begin ?? now);
  // Time after the month of the latest usage is left for when there is usage in it.
  const { end } = monthOf(Math.min(window?.end ?? now, now) - 1);
  const upTo = (flag: string) => (end <= now ? ` ${flag} ${formatTime(end).slice(0, 10)}` : '');
  const month = nameOf(first.begin);
  return [
    ...preparation,
    `margay rates apply rates.yml --from ${month} --force`,
    `margay billing apply billing.yml --from ${month}`,
    `margay doctor${upTo('--end')}`,
    `margay processor --once${upTo('--until')}`,
    `margay summary --month ${month} --groupby ${quoted(scopeKey)} --groupby type`,
    `margay statement list --month ${month}`,
    ...(first.end <= now ? [`margay statement close --month ${month}`] : []),
    'margay serve',
  ];
}

function quoted(word: string): string {
  return /^[\w.][\w./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
