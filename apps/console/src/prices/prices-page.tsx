import type { ReactNode } from 'react';
import { useQuery } from '@tanstack/react-query';
import { RECENT_MONTH } from '../api/recent-month';
import { useAllowed, useIdentity } from '../session/identity';
import { useLocation } from '../session/location';
import { PageHeading } from '../ui/blocks';
import { Loaded } from '../ui/states';
import { parseTime, type Span } from '../values/time';
import { DraftCard } from './draft-card';
import { Modules } from './modules';
import { Rules } from './rules';
import { UnpricedCard } from './unpriced';

export function PricesPage() {
  const { searchParams } = useLocation();
  const given = {
    begin: parseTime(searchParams.get('begin') ?? ''),
    end: parseTime(searchParams.get('end') ?? ''),
  };
  const isGiven = given.begin < given.end;
  const recent = useQuery({ ...RECENT_MONTH, enabled: !isGiven });
  const seesUnpriced = useAllowed('unpriced:get');
  const mayDraft = useAllowed('rates:simulate');
  const overUsage = (show: (span: Span) => ReactNode) =>
    isGiven ? show(given) : <Loaded query={recent}>{show}</Loaded>;
  return (
    <>
      <PageHeading title="Prices" note={`In ${useIdentity().currency}; times are in UTC`} />
      {seesUnpriced && overUsage((span) => <UnpricedCard span={span} />)}
      <Rules />
      {mayDraft && overUsage((span) => <DraftCard span={span} />)}
      {useAllowed('v2_rating:list_modules') && <Modules />}
    </>
  );
}
