import { useQuery } from '@tanstack/react-query';
import { RECENT_MONTH } from '../api/recent-month';
import { useIdentity } from '../session/identity';
import { useLocation } from '../session/location';
import { UnpricedNotice } from '../prices/unpriced';
import { PageHeading } from '../ui/blocks';
import { Loaded, Problem } from '../ui/states';
import { formatSpan, type Span } from '../values/time';
import { Breakdown } from './breakdown';
import { Charges } from './charges';
import { useEarlierSpan } from './comparison';
import { CostChart } from './cost-chart';
import { ExplanationDialog } from './explanation';
import { ExportControl } from './export-control';
import { Totals } from './totals';
import { spanIn, UNGROUPED, viewIn, type View } from './view';
import { FilterTrail, GroupingControl, SpanControl } from './view-controls';
import { WhatChanged } from './what-changed';

export function CostsPage() {
  const identity = useIdentity();
  const { searchParams } = useLocation();
  const given = spanIn(searchParams);
  const recent = useQuery({ ...RECENT_MONTH, enabled: !given });
  const costsOf = (span: Span) => <Costs view={viewIn(searchParams, span, identity)} />;
  if (!given) return <Loaded query={recent}>{costsOf}</Loaded>;
  if (given.begin < given.end) return costsOf(given);
  return (
    <Problem
      error={new Error('The address needs a begin before its end, such as ?begin=2026-11-01&end=2026-12-01.')}
    />
  );
}

function Costs({ view }: { view: View }) {
  const earlier = useEarlierSpan(view);
  return (
    <>
      <div className="row spread heading">
        <PageHeading title="Costs" note={`${formatSpan(view.span)}, UTC`} />
        <div className="row controls">
          <SpanControl view={view} />
          <GroupingControl view={view} />
          <ExportControl view={view} />
        </div>
      </div>
      <FilterTrail view={view} />
      <UnpricedNotice span={view.span} filter={view.filter} />
      <Totals view={view} earlier={earlier} />
      <CostChart view={view} earlier={earlier} />
      {view.groupby === UNGROUPED ? <Charges view={view} /> : <Breakdown view={view} earlier={earlier} />}
      <WhatChanged view={view} earlier={earlier} />
      <ExplanationDialog />
    </>
  );
}
