import type { ReactNode } from 'react';
import { useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { navigate, useLocation, withParameters } from '../session/location';
import { Loaded } from '../ui/states';
import { addMonths, formatMonth } from '../values/time';

export type BillingMonth = Reply<'GET v2/statements/month'> & { readonly current: string };

const MONTHS_OFFERED = 24;

/** The month in the address, or else the one that lies `back` months before the server's. */
export function WithMonth({
  back,
  children,
}: {
  back: number;
  children: (month: BillingMonth) => ReactNode;
}) {
  const today = useApi('v2/statements/month');
  const current = today.data?.month ?? '';
  const month = useLocation().searchParams.get('month') || (current && addMonths(current, -back));
  const chosen = useApi('v2/statements/month', { month }, { enabled: month !== '' });
  return (
    <Loaded query={today.isSuccess ? chosen : today}>{(found) => children({ ...found, current })}</Loaded>
  );
}

export function MonthControl({ month, current }: BillingMonth) {
  const recent = Array.from({ length: MONTHS_OFFERED }, (_, back) => addMonths(current, -back));
  return (
    <label className="field">
      <span>Month</span>
      <select
        value={month}
        onChange={({ target }) => navigate(withParameters({ month: target.value, offset: undefined }))}
      >
        {[...new Set([...recent, month])].map((each) => (
          <option key={each} value={each}>
            {formatMonth(each)}
          </option>
        ))}
      </select>
    </label>
  );
}
