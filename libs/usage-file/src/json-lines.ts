import { InvalidInputError, isJsonNumber, isRecord, messageOf, parseJson, stringifyJson } from '@margay/sdk';
import { timeReader } from './dates';
import { readPlainNumber } from './numbers';
import type { FileOptions } from './options';
import { SeriesTable } from './series-table';
import { located, type RowSeries } from './usage';

export function readJsonLines(text: string, file: string, options: FileOptions): RowSeries[] {
  const readTime = timeReader(options.timezone, options.date_order);
  const table = new SeriesTable(file);
  for (const [index, line] of text.split('\n').entries()) {
    if (line.trim() === '') continue;
    try {
      const { time, metric, value, labels: nested, ...flat } = parseRow(line);
      if (!isRecord(nested ?? {})) throw new InvalidInputError('labels must be an object');
      const labels = nested ? { ...flat, ...nested } : flat;
      table.add({
        line: index + 1,
        time: readTime(scalar(time)),
        metric: scalar(metric),
        value: readPlainNumber(scalar(value)),
        labelKey: stringifyJson(labels),
        labels: () => labels,
      });
    } catch (error) {
      throw located(error, file, index + 1);
    }
  }
  return table.all();
}

function parseRow(line: string): Record<string, unknown> {
  let row: unknown;
  try {
    row = JSON.parse(line);
  } catch (cause) {
    throw new InvalidInputError(`each line must be one JSON object: ${messageOf(cause)}`, { cause });
  }
  if (!isRecord(row)) throw new InvalidInputError('each line must be one JSON object');
  // The native parser is much quicker, but only text is exact in it.
  return holdsNumber(row) ? (parseJson(line) as Record<string, unknown>) : row;
}

function holdsNumber(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'number';
  return Object.values(value).some(holdsNumber);
}

function scalar(value: unknown): string {
  if (typeof value === 'string') return value.trim();
  if (isJsonNumber(value)) return value.text;
  if (value === undefined || value === null) return '';
  throw new InvalidInputError('time, metric and value must be text or numbers');
}
