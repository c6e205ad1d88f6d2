import { useRecentMonth } from '../api/recent-month';
import { useIdentity } from '../session/identity';
import { useLocation } from '../session/location';
import { UnpricedNotice } from '../prices/unpriced';
import { PageHeading } from '../ui/blocks';
import { Loaded, Problem } from '../ui/states';
import { formatSpan, monthOf, parseTime } from '../values/time';
import { Breakdown } from './breakdown';
import { Charges } from './charges';
import { CostChart } from './cost-chart';
import { ExplanationDialog } from './explanation';
import { ExportControl } from './export-control';
import { Totals } from './totals';
import { UNGROUPED, type View } from './view';
import { FilterTrail, GroupingControl, SpanControl } from './view-controls';

export function CostsPage() {
  const { is_admin, scope_key } = useIdentity();
  const { searchParams } = useLocation();
  const [begin, end] = ['begin', 'end']
    .map((name) => searchParams.get(name) || undefined)
    .map((text) => (text === undefined ? text : parseTime(text)));
  const isGiven = begin !== undefined || end !== undefined;
  const recent = useRecentMonth(!isGiven);
  const rest = {
    filter: searchParams.getAll('filter'),
    groupby: searchParams.get('groupby') || (is_admin ? scope_key : 'type'),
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
      <Totals view={view} />
      <CostChart view={view} />
      {view.groupby === UNGROUPED ? <Charges view={view} /> : <Breakdown view={view} />}
      <ExplanationDialog />
    </>
  );
}
