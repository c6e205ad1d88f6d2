import { counted, type Stake } from '@margay/core';
import { messageOf } from '@margay/sdk';
import { printable } from '../common/output';

/**
 * Says on standard error what an action puts at risk, and gives that for `--json`. A store that cannot
 * be read stops nothing, since a reset is one way out of its troubles.
 */
export async function announce(finding: Promise<Stake>) {
  const say = (line: string) => process.stderr.write(`${printable(line)}\n`);
  try {
    const { points, price, pushed, warnings } = await finding;
    say(`At stake: ${counted(points, 'point')} charged at ${price.toFixed()}.`);
    for (const warning of warnings) say(`Warning: ${warning}`);
    return {
      at_stake: { points, price, pushed_points: pushed.points, pushed_price: pushed.price },
      warnings,
    };
  } catch (error) {
    const warning = `What is at stake is unknown: ${messageOf(error)}`;
    say(`Warning: ${warning}`);
    return { at_stake: null, warnings: [warning] };
  }
}

export const NOTHING_DONE = 'Nothing was changed.';
