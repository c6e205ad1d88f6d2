import type { Check } from '../check';
import { LABEL_CHECKS } from './label-checks';
import { MODEL_CHECKS } from './model-checks';
import { PROVENANCE_CHECKS } from './provenance-checks';
import { READ_CHECKS } from './read-checks';
import { RUN_CHECKS } from './run-checks';
import type { OpenStorage } from './harness';
import { WRITE_CHECKS } from './write-checks';

/**
 * What every storage driver must do. Under jest, `node:test` or any other runner:
 *
 *     for (const { name, run } of STORAGE_CHECKS) test(name, () => run(openEmptyStore));
 */
export const STORAGE_CHECKS: readonly Check<OpenStorage>[] = [
  ...WRITE_CHECKS,
  ...LABEL_CHECKS,
  ...PROVENANCE_CHECKS,
  ...READ_CHECKS,
  ...RUN_CHECKS,
  ...MODEL_CHECKS,
];
