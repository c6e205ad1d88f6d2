import { apiQuery, PAGE_SIZE } from '../api/client';

/** The first page of all statements, unless `narrowing` says otherwise. */
export function statementsQuery(month: string, narrowing = {}) {
  return apiQuery('v2/statements', { month, offset: 0, limit: PAGE_SIZE, ...narrowing });
}
