import { parse as parseCsv } from 'csv-parse/sync';
import { isLosslessNumber, parse, stringify } from 'lossless-json';
import type { ApiClient } from '../api-client';
import type { TestSite } from '../margay';

export type Question = ({ request: string; user: string; body?: string } | { command: string[] }) & {
  /** Its lists name what Margay offers, not what the site holds, so a later release may add to them. */
  listsGrow?: boolean;
};

export interface Answer {
  /** The HTTP status, or the exit code. */
  status: unknown;
  /** Numbers keep their text, and stay apart from strings. */
  body: unknown;
}

/** Their values follow the clock, so only their presence is compared. */
const CLOCK_KEYS = ['lag_seconds', 'next_retry'];

export const titleOf = (question: Question) =>
  'command' in question ? `margay ${question.command.join(' ')}` : `${question.request} as ${question.user}`;

export async function ask(
  question: Question,
  site: TestSite,
  api: ApiClient,
  tokens: Record<string, string>,
): Promise<Answer> {
  if ('command' in question) {
    const { code, stdout, stderr } = await site.run(question.command);
    if (stdout === '') throw new Error(`${titleOf(question)} gave ${code} and no output:\n${stderr}`);
    return { status: parse(String(code)), body: parse(stdout.replaceAll(site.folder, '<site>')) };
  }
  const [, method, path] = /^(\w+) (.*)$/.exec(question.request);
  const caller = api.withHeaders({ 'x-auth-token': tokens[question.user] });
  const { status, headers, text } = await caller.request(method, path, question.body);
  const isCsv = headers.get('content-type')?.startsWith('text/csv');
  return {
    status: parse(String(status)),
    body: isCsv ? parseCsv(text, { columns: true, bom: true }) : parse(text),
  };
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !isLosslessNumber(value);

/** Where `today` has lost or changed something of `recorded`. Keys that it has gained are no difference. */
export function differences(recorded: unknown, today: unknown, listsGrow = false, at = ''): string[] {
  if (Array.isArray(recorded) && Array.isArray(today)) {
    if (listsGrow) {
      return recorded
        .filter((item) => !today.some((other) => differences(item, other, true).length === 0))
        .map((item) => `${at} has lost ${stringify(item)}`);
    }
    if (recorded.length !== today.length) return [`${at} had ${recorded.length} items, now ${today.length}`];
    return recorded.flatMap((item, index) => differences(item, today[index], false, `${at}[${index}]`));
  }
  if (isObject(recorded) && isObject(today)) {
    return Object.entries(recorded).flatMap(([key, value]) => {
      if (!Object.hasOwn(today, key)) return [`${at}.${key} is gone`];
      return CLOCK_KEYS.includes(key) ? [] : differences(value, today[key], listsGrow, `${at}.${key}`);
    });
  }
  const [before, after] = [stringify(recorded), stringify(today)];
  return before === after ? [] : [`${at} was ${before}, now ${after}`];
}
