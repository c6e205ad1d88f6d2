import type { INestApplicationContext } from '@nestjs/common';
import { Completeness, incompleteness, OPERATOR, type Selection } from '@margay/core';

/** On standard error, so that the data on standard output stays as it is. */
export async function warnIfIncomplete(host: INestApplicationContext, selection: Selection): Promise<void> {
  const reasons = incompleteness(await host.get(Completeness).seenBy(OPERATOR, selection));
  if (reasons.length > 0)
    process.stderr.write(
      `These charges are incomplete:\n${reasons.map((reason) => `  ${reason}\n`).join('')}`,
    );
}
