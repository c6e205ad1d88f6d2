import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { statementsQuery } from '../accounts/statement-query';
import { useChange } from '../api/change';
import { call, useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { useAllowed } from '../session/identity';
import { Card, Dialog } from '../ui/blocks';
import { DownloadButton } from '../ui/download-button';
import { Check } from '../ui/fields';
import { Done, Loaded, Problem } from '../ui/states';
import { Money } from '../ui/values';
import { countOf, formatNumber, sum, type Amount, type Decimal } from '../values/amounts';
import { formatMonth } from '../values/time';

type Progress = Reply<'GET v2/statements'>['progress'];

const OBSTACLES = {
  'month-running': 'the month has not ended',
  unrated: 'rating has not reached its end',
  paused: 'a scope is paused',
  'pending-work': 'a reset, task or write is pending',
  notice: 'a notice is open',
  'contested-scope': 'two accounts claim a scope',
  undescribed: "the scopes' attributes are not known",
  'earlier-month': 'an earlier month is not closed',
  'later-month': 'a later month is closed',
  'shared-month': 'a month with a shared account closes as a whole',
};

const FILES = [
  { format: 'pdf', title: 'PDFs', extension: 'zip' },
  { format: 'csv', title: 'CSV', extension: 'csv' },
  { format: 'focus', title: 'FOCUS', extension: 'focus.csv' },
];

const holdsPaused = ({ obstacles }: Progress) => obstacles.some(({ code }) => code === 'paused');

export function Closing({ month }: { month: string }) {
  const statements = useQuery(statementsQuery(month));
  const [isConfirming, setConfirming] = useState(false);
  const [outcome, setOutcome] = useState<string>();
  const progress = statements.data?.progress;
  const files = FILES.map(({ format, title, extension }) => (
    <DownloadButton
      key={format}
      file={{
        path: 'v2/statements/export',
        query: { month, format, status: 'final' },
        name: `statements-${month}.${extension}`,
      }}
      isLarge={format === 'pdf'}
    >
      {title}
    </DownloadButton>
  ));
  const actions = (
    <>
      {progress && progress.final !== '0' && files}
      {useAllowed('statements:close') && (
        <button
          className="primary"
          disabled={!progress || (progress.ready === '0' && !holdsPaused(progress))}
          onClick={() => setConfirming(true)}
        >
          Close the month…
        </button>
      )}
    </>
  );
  return (
    <Card title="Closing" actions={actions}>
      <Loaded query={statements}>{(found) => <Standing {...found} />}</Loaded>
      <Done message={outcome} />
      {progress && isConfirming && (
        <CloseDialog
          month={month}
          progress={progress}
          onClose={() => setConfirming(false)}
          onClosed={setOutcome}
        />
      )}
    </Card>
  );
}

type Totals = readonly {
  readonly total: Amount | Decimal;
  readonly digits: Amount;
  readonly currency: string;
}[];

function Sums({ totals }: { totals: Totals }) {
  return totals.map(({ total, digits, currency }) => (
    <div key={currency}>
      <Money amount={total} digits={digits} currency={currency} />
    </div>
  ));
}

/** With more statements than the page holds, every draft must be worked out, so that waits until it is asked for. */
function Total({ month, total, results }: Reply<'GET v2/statements'>) {
  const [isAsked, setAsked] = useState(false);
  const isOnPage = Number(total) === results.length;
  const query = useApi('v2/statements/totals', { month }, { enabled: isAsked && !isOnPage });
  if (isOnPage) {
    const totals = [...new Set(results.map(({ currency }) => currency))].map((currency) => {
      const own = results.filter((statement) => statement.currency === currency);
      const digits = String(Math.max(...own.map((statement) => Number(statement.digits))));
      return { currency, digits, total: sum(own.map((statement) => statement.total)) };
    });
    return <Sums totals={totals} />;
  }
  if (!isAsked) return <button onClick={() => setAsked(true)}>Add up</button>;
  return <Loaded query={query}>{({ totals }) => <Sums totals={totals} />}</Loaded>;
}

function Standing(page: Reply<'GET v2/statements'>) {
  const { held, ready, final, obstacles } = page.progress;
  return (
    <>
      <dl className="facts">
        {Object.entries({ Held: held, Ready: ready, Final: final }).map(([title, count]) => (
          <div key={title}>
            <dt>{title}</dt>
            <dd>{formatNumber(count)}</dd>
          </div>
        ))}
        {page.total !== '0' && (
          <div>
            <dt>{held === '0' ? 'Total' : 'Total so far'}</dt>
            <dd>
              <Total {...page} />
            </dd>
          </div>
        )}
      </dl>
      {obstacles.length > 0 && (
        <p className="notice warn lines">
          {obstacles
            .map(({ code, accounts }) => `${countOf(accounts, 'account')}: ${OBSTACLES[code]}.`)
            .join('\n')}
        </p>
      )}
    </>
  );
}

interface CloseProps {
  month: string;
  progress: Progress;
  onClose: () => void;
  onClosed: (message: string) => void;
}

function CloseDialog({ month, progress, onClose, onClosed }: CloseProps) {
  const [allowPaused, setAllowPaused] = useState(false);
  const closing = useChange(
    () => call('v2/statements/close', { method: 'POST', body: { month, allow_paused: allowPaused } }),
    ({ closed, held }) => {
      onClosed(
        `Closed ${countOf(closed.length, 'statement')}.${held.length > 0 ? ` Still held: ${held.length}.` : ''}`,
      );
      onClose();
    },
  );
  return (
    <Dialog title={`Close ${formatMonth(month)}`} dismissal="Cancel" onClose={onClose}>
      <p>
        Ready to close: {countOf(progress.ready, 'statement')}. Each gets a number and is final. This cannot
        be undone: any later change to the month goes on the next statement, as a correction.
      </p>
      {holdsPaused(progress) && (
        <Check
          label="Also bill paused scopes as far as they are rated"
          checked={allowPaused}
          onChange={setAllowPaused}
        />
      )}
      <Problem error={closing.error} />
      <div className="row end">
        <button className="danger" disabled={closing.isPending} onClick={() => closing.mutate()}>
          Make them final
        </button>
      </div>
    </Dialog>
  );
}
