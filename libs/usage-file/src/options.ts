import { field, type Values } from '@margay/sdk';
import { encodingExists } from 'iconv-lite';
import { isTimeZone } from './time-zone';

/** The options that the file fetcher and the file collector share. */
export const FILE_OPTIONS = {
  path: field.path({
    required: true,
    description: 'A CSV or JSON Lines file, or a folder of .csv, .tsv, .jsonl and .ndjson files.',
  }),
  encoding: field.text({
    description: 'Code page of files that are neither UTF-8 nor UTF-16, such as windows-1252.',
  }),
  decimal_mark: field.choice(['point', 'comma'], {
    description: 'How CSV numbers are written. Default: what the numbers of each file show.',
  }),
  date_order: field.choice(['day-first', 'month-first'], {
    description: 'How to read 02/11/2026. Default: what the dates of each file show.',
  }),
  timezone: field.text({
    default: 'UTC',
    description: 'Zone of times that name none, such as Europe/Paris.',
  }),
  settle_seconds: field.number({
    default: 1,
    min: 0,
    max: 60,
    description: 'How long a file must have been left alone before it is read.',
  }),
};

export type FileOptions = Values<typeof FILE_OPTIONS>;

export function checkFileOptions({ encoding, timezone }: FileOptions): string[] {
  const faults = [];
  if (encoding !== undefined && !encodingExists(encoding)) {
    faults.push(`encoding '${String(encoding)}' is not known; use a name such as windows-1252 or shift_jis`);
  }
  if (!isTimeZone(timezone))
    faults.push(`timezone '${timezone}' is not known; use a name such as Europe/Paris`);
  return faults;
}
