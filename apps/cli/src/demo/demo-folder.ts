import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTime, type Instant, type Period } from '@margay/sdk';
import { HOUR, SAMPLE_HOURS, sampleUsage } from './sample-usage';

const ASSETS = join(__dirname, '../../assets/demo');
const PRICE_CHANGE_HOUR = 15 * 24;

export interface DemoFolder {
  readonly path: string;
  /** The sample ends at the last full hour, so that it reaches into the current month. */
  readonly window: Period;
  readonly rateCard: string;
  readonly billingFile: string;
}

/** A whole site in a scratch folder, which goes when the process ends. */
export function createDemoFolder(now: Instant): DemoFolder {
  const end = Math.floor(now / HOUR) * HOUR;
  const begin = end - SAMPLE_HOURS * HOUR;
  const path = mkdtempSync(join(tmpdir(), 'margay-demo-'));
  process.once('exit', () => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));

  const install = (name: string): string => {
    const text = readFileSync(join(ASSETS, name), 'utf8')
      .replace(/(?<== )FIRST_PERIOD/, formatTime(begin))
      .replace(/(?<=: )PRICE_CHANGE/g, formatTime(begin + PRICE_CHANGE_HOUR * HOUR));
    writeFileSync(join(path, name), text);
    return text;
  };
  install('margay.conf');
  install('metrics.yml');
  writeFileSync(join(path, 'usage.csv'), sampleUsage(begin));
  return {
    path,
    window: { begin, end },
    rateCard: install('rates.yml'),
    billingFile: install('billing.yml'),
  };
}
