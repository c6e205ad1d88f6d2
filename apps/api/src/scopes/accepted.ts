import { reply, type Reply } from '@margay/sdk';

/** CloudKitty's reply to a reset or a task is an empty object, so warnings go in a header. */
export function accepted(warnings: readonly string[]): Reply {
  return reply({ body: {}, headers: warnings.length > 0 ? { 'margay-warning': warnings.join(' ') } : {} });
}
