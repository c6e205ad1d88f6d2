import { PAGE_SIZE } from '../api/client';
import type { BillingMonth } from '../accounts/month';
import { callWithProgress, useLongRequest } from '../api/progress';
import type { Reply } from '../api/replies';
import { useScopeNames } from '../session/scope-names';
import { Card } from '../ui/blocks';
import { Problem } from '../ui/states';
import { Table } from '../ui/table';
import { Named } from '../ui/values';
import { countOf, formatNumber } from '../values/amounts';

type Result = Reply<'POST v2/audit'>;
type Progress = Extract<Reply<'POST v2/audit application/x-ndjson'>, { progress: unknown }>['progress'];

const KINDS = { more: 'More', less: 'Less', changed: 'Other resources', gone: 'Nothing left' };

export function Audit({ month: { begin, end } }: { month: BillingMonth }) {
  const { request, progress, cancel } = useLongRequest<boolean, Progress, Result>(
    (fix, signal, onProgress) => callWithProgress('v2/audit', { begin, end, fix }, signal, onProgress),
    (fix) => fix,
  );
  const actions = request.isPending ? (
    <>
      <progress aria-label="Audit" value={progress?.done} max={progress?.total} />
      <button onClick={cancel}>Cancel</button>
    </>
  ) : (
    <button onClick={() => request.mutate(false)}>Run the audit</button>
  );
  return (
    <Card title="Audit" actions={actions}>
      {request.data ? (
        <Findings result={request.data} onFix={() => request.mutate(true)} />
      ) : (
        <p className="muted">
          Collects the month again and compares it with what is stored. It changes nothing.
        </p>
      )}
      <Problem error={request.error} />
    </Card>
  );
}

function Findings({ result, onFix }: { result: Result; onFix: () => void }) {
  const { agree, periods, scopes, differences, unvouched, fixable_periods, scheduled_periods } = result;
  const shown = differences.slice(0, PAGE_SIZE);
  const nameOf = useScopeNames(shown.map(({ scope_id }) => scope_id));
  const lowers = differences.some(({ kind }) => kind === 'less' || kind === 'changed');
  return (
    <>
      <p className={`notice ${agree ? 'good' : 'warn'}`} role="status">
        <span>
          Source and store {agree ? 'agree' : 'differ'}. The audit compared {countOf(periods, 'period')} of{' '}
          {countOf(scopes, 'scope')}.
          {differences.length > shown.length &&
            ` Here are ${shown.length} of ${countOf(differences.length, 'difference')}.`}
          {scheduled_periods !== '0' &&
            ` Reprocessing is scheduled for ${countOf(scheduled_periods, 'period')}.`}
        </span>
      </p>
      {unvouched.length > 0 && (
        <p className="lines">{[...new Set(unvouched.map(({ message }) => message))].join('\n')}</p>
      )}
      {shown.length > 0 && (
        <Table
          label="Differences"
          stacks
          rows={shown}
          columns={[
            {
              title: 'Scope',
              className: 'title',
              cell: ({ scope_id }) => <Named id={scope_id} name={nameOf(scope_id)} />,
            },
            { title: 'Type', cell: ({ type }) => <bdi>{type}</bdi> },
            { title: 'The source has', cell: ({ kind }) => KINDS[kind] },
            { title: 'Periods', className: 'number optional', cell: (row) => formatNumber(row.periods) },
            { title: 'Stored', className: 'number', cell: ({ stored_qty }) => formatNumber(stored_qty, 6) },
            {
              title: 'At the source',
              className: 'number',
              cell: ({ source_qty }) => formatNumber(source_qty, 6),
            },
          ]}
        />
      )}
      {fixable_periods !== '0' && scheduled_periods === '0' && (
        <div className="row end">
          {lowers && <span className="muted">Where the source has less, this lowers the bill.</span>}
          <button className={lowers ? 'danger' : 'primary'} onClick={onFix}>
            Reprocess {countOf(fixable_periods, 'period')}
          </button>
        </div>
      )}
    </>
  );
}
