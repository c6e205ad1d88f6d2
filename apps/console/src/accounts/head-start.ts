import { apiQuery } from '../api/client';
import type { HeadStart } from '../api/head-start';
import { addMonths } from '../values/time';
import { statementsQuery } from './statement-query';

/** For a page whose month is by default `back` months before the server's. */
export function readStatements(back: number): HeadStart {
  return async (client, _identity, address) => {
    if (['account', 'state', 'search', 'offset'].some((name) => address.has(name))) return;
    const current = async () => (await client.fetchQuery(apiQuery('v2/statements/month'))).month;
    await client.fetchQuery(statementsQuery(address.get('month') || addMonths(await current(), -back)));
  };
}
