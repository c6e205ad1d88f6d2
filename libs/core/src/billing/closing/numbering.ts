import type { Month } from '../../common/months';

/** Fills in `[billing] number_format`. `month` is the one that is billed. */
export function formatNumber(format: string, serial: number, month: Month): string {
  return format
    .replaceAll('{year}', month.slice(0, 4))
    .replaceAll('{month}', month.slice(5))
    .replace(/\{number(?::(\d+))?\}/, (_, width = '0') => String(serial).padStart(Number(width), '0'));
}
