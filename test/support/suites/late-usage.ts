import type { Json } from '../api-client';
import type { TestSite } from '../margay';

/** A rate card in which each unit of `usage` costs 1. */
export const USAGE_AT_ONE = 'version: 1\nservices: {usage: [{flat: 1}]}';

export async function noticesOf(site: TestSite): Promise<Json[]> {
  return JSON.parse((await site.ok(['notice', 'list', '--json'])).stdout);
}

export async function billOf(site: TestSite, begin: string, end: string): Promise<number> {
  const { stdout } = await site.ok(['summary', '--begin', begin, '--end', end, '--json']);
  return Number(/"rate": ?"?([\d.]+)/.exec(stdout)?.[1]);
}
