import { useRecentMonth } from '../api/recent-month';
import { useIdentity, useReadsEverything } from '../session/identity';
import { useLocation } from '../session/location';
import { UnpricedNotice } from '../prices/unpriced';
import { PageHeading } from '../ui/blocks';
import { Loaded, Problem } from '../ui/states';
import { formatSpan, monthOf, parseTime } from '../values/time';
import { Breakdown } from './breakdown';
import { Charges } from './charges';
import { useEarlierSpan } from './comparison';
import { CostChart } from './cost-chart';
import { ExplanationDialog } from './explanation';
import { ExportControl } from './export-control';
import { Totals } from './totals';
import { UNGROUPED, type View } from './view';
import { FilterTrail, GroupingControl, SpanControl } from './view-controls';
import { WhatChanged } from './what-changed';

export function CostsPage() {
  const { scope_key } = useIdentity();
  const seesScopes = useReadsEverything();
  const { searchParams } = useLocation();
  const [begin, end] = ['begin', 'end']
    .map((name) => searchParams.get(name) || undefined)
    .map((text) => (text === undefined ? text : parseTime(text)));
  const isGiven = begin !== undefined || end !== undefined;
  const recent = useRecentMonth(!isGiven);
  const rest = {
    filter: searchParams.getAll('filter'),
    groupby: searchParams.get('groupby') || (seesScopes ? scope_key : 'type'),
    thenby: searchParams.get('thenby') || undefined,
  };
  if (!isGiven) return <Loaded query={recent}>{(span) => <Costs view={{ ...rest, span }} />}</Loaded>;
  const month = monthOf(begin ?? Number(end) - 1);
  const span = { begin: begin ?? month.begin, end: end ?? month.end };
  if (span.begin < span.end) return <Costs view={{ ...rest, span }} />;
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
