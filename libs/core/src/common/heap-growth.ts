import { setFlagsFromString } from 'node:v8';

const FLAG = /--heap[-_]growing[-_]percent/;
const GROWTH_PERCENT = 100;

/**
 * Left alone, V8 lets the heap grow to four times what is in use before it collects, and work on many points
 * makes garbage fast enough to get there. A flag given to Node wins.
 */
export function limitHeapGrowth(): void {
  if (!process.execArgv.some((argument) => FLAG.test(argument)))
    setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
}
