import type { Instant } from '@margay/sdk';

export function now(): Instant {
  return Math.floor(Date.now() / 1000);
}
