import { readStatements } from '../accounts/head-start';
import type { HeadStart } from '../api/head-start';
import { readCosts } from '../costs/head-start';
import type { Identity } from '../session/identity';

export type PagePath = '' | 'accounts' | 'month-end' | 'prices' | 'operations';

interface Page {
  readonly path: PagePath;
  readonly title: string;
  /** It is offered to whoever passes one of them. */
  readonly rules: readonly string[];
  readonly headStart?: HeadStart;
}

const PAGES: readonly Page[] = [
  { path: '', title: 'Costs', rules: ['summary:get_summary'], headStart: readCosts },
  { path: 'accounts', title: 'Accounts', rules: ['statements:get'], headStart: readStatements(0) },
  { path: 'month-end', title: "Month's end", rules: ['notices:get'], headStart: readStatements(1) },
  { path: 'prices', title: 'Prices', rules: ['rates:list_rules', 'rates:list_own_rules'] },
  { path: 'operations', title: 'Operations', rules: ['scope:get_state'] },
];

/** The pages that are offered, and which of them the address names. */
export function pagesFor({ allowed }: Identity, { pathname }: URL): { pages: Page[]; page?: Page } {
  const path = pathname.split('/').pop()?.replace('index.html', '');
  const pages = PAGES.filter(({ rules }) => rules.some((rule) => allowed.includes(rule)));
  return { pages, page: pages.find((candidate) => candidate.path === path) ?? (path ? undefined : pages[0]) };
}
