import { Closing, OPERATOR, Statements, TermsEditor, WriteGate, type Statement } from '@margay/core';
import { DataFrame, DataPoint, parseTime, type StorageDriver } from '@margay/sdk';
import { openHost, T0, World } from './in-process-host';

/** The index that `World` and the host's methods give to an hour. */
export const hourOf = (time: string) => (parseTime(time) - T0) / 3600;

/** `kind amount` for each line. */
export const linesOf = ({ lines }: Statement) =>
  lines.map(({ kind, amount }) => `${kind} ${amount.toFixed()}`);

export interface Push {
  scope?: string | null;
  at: string;
  qty?: string;
  price?: string;
  type?: string;
  id?: string;
  seconds?: number;
}

/** A world with no scopes, for tests that push all their points. */
export function emptyWorld(): World {
  return Object.assign(new World(), { scopes: [] });
}

/** The host of `openHost`, rating whole days from 2026 on. */
export async function openBilling(folder: string, world = emptyWorld(), store?: StorageDriver, conf = {}) {
  const collect = { first_period: '2026-01-01', period: '86400', ...conf['collect'] };
  const host = await openHost(folder, world, store, { ...conf, collect });
  const statements = host.app.get(Statements);
  /** Also checks that a page, which works out no more than it shows, agrees with the whole list. */
  const list = async (month: string) => {
    const all = await statements.list(OPERATOR, { month });
    const page = await statements.page(OPERATOR, { month, offset: 1, limit: 2 });
    const named = await statements.page(OPERATOR, { month, offset: 0, limit: 0, search: all[0]?.name });
    expect(all).toMatchObject(page.heads);
    expect(page.statements).toEqual(all.slice(1, 3));
    expect(named.heads[0]?.account).toBe(all[0]?.account);
    return all;
  };
  return {
    ...host,
    list,
    apply: (text: string, from = '2026-01') =>
      host.app.get(TermsEditor).apply(`version: 1\n${text}`, from, 'test'),
    show: (account: string, month: string) => statements.get(OPERATOR, account, { month }),
    closeMonth: (month: string, options = {}) =>
      host.app.get(Closing).close({ month, closedBy: 'test', ...options }),
    rateUntil: (time: string) => host.rate(hourOf(time)),
    async push(...points: Push[]) {
      for (const {
        scope = 'a',
        at,
        qty = '1',
        price = qty,
        type = 'usage',
        id = 'vm',
        seconds = 3600,
      } of points) {
        const point = new DataPoint({
          unit: 'GB',
          qty,
          price,
          groupby: scope === null ? { id } : { id, project_id: scope },
        });
        const frame = new DataFrame({ begin: parseTime(at), end: parseTime(at) + seconds }, [
          [type, [point]],
        ]);
        await host.app.get(WriteGate).append([{ scopeId: scope, frame }]);
      }
    },
  };
}

export type BillingHost = Awaited<ReturnType<typeof openBilling>>;
