import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { useChange } from '../api/change';
import { PAGE_SIZE, call, useApi } from '../api/client';
import type { Reply } from '../api/replies';
import { useAllowed } from '../session/identity';
import { Card } from '../ui/blocks';
import { useDraft, YamlField } from '../ui/draft';
import { Field } from '../ui/fields';
import { Done, Loaded, Problem } from '../ui/states';
import { Table } from '../ui/table';
import { Money, Named } from '../ui/values';
import { countOf, Decimal } from '../values/amounts';
import { formatMonth } from '../values/time';

/** It is fetched only when it is opened: a large site's file has megabytes. */
export function BillingFile({ month }: { month: string }) {
  const { edited, edit, outcome, discard } = useDraft('margay.billing');
  const [isOpen, setOpen] = useState(edited !== null);
  const current = useApi('v2/billing', { month }, { enabled: isOpen });
  return (
    <Card
      title="Billing file"
      actions={isOpen ? discard : <button onClick={() => setOpen(true)}>Open</button>}
    >
      <p className="muted">
        All plans and accounts as one document. Nothing changes until it is tried and applied.
      </p>
      {isOpen && (
        <Loaded query={current}>
          {({ file }) => <Editor file={edited ?? file} month={month} onEdit={edit} />}
        </Loaded>
      )}
      <Done message={outcome} />
    </Card>
  );
}

interface EditorProps {
  file: string;
  month: string;
  onEdit: (file: string | null, message?: string) => void;
}

function Editor({ file, month, onEdit }: EditorProps) {
  const [from, setFrom] = useState(month);
  const trial = useMutation({
    mutationFn: (draft: { file: string; from: string }) =>
      call('v2/billing/plan', { method: 'POST', body: { ...draft, month } }),
  });
  // What was tried is what gets applied: any further edit asks for another try.
  const tried = trial.variables?.file === file && trial.variables.from === from ? trial.data : undefined;
  const applying = useChange(
    () => call('v2/billing/apply', { method: 'POST', body: { file, from } }),
    ({ changes }) => {
      trial.reset();
      onEdit(null, `Applied ${countOf(changes.length, 'change')}, from ${formatMonth(from)}.`);
    },
  );
  return (
    <>
      <YamlField label="Billing file" text={file} onEdit={onEdit} />
      <div className="row spread controls">
        <Field
          label="In force from"
          type="month"
          value={from}
          onChange={({ target }) => setFrom(target.value)}
        />
        <div className="row">
          {useAllowed('billing:plan') && (
            <button
              className={tried ? '' : 'primary'}
              disabled={trial.isPending || !from}
              onClick={() => trial.mutate({ file, from })}
            >
              Try
            </button>
          )}
          {useAllowed('billing:apply') && (
            <button
              className={tried ? 'primary' : ''}
              disabled={!tried?.changes.length || applying.isPending}
              onClick={() => applying.mutate()}
            >
              Apply
            </button>
          )}
        </div>
      </div>
      {trial.isPending && <progress aria-label="Trying" />}
      <Problem error={trial.error ?? applying.error} />
      {tried && <Trial trial={tried} month={month} />}
    </>
  );
}

function Trial({
  trial: { changes, warnings, accounts },
  month,
}: {
  trial: Reply<'POST v2/billing/plan'>;
  month: string;
}) {
  const moved = (accounts ?? [])
    .filter(({ difference }) => !new Decimal(difference).isZero())
    .sort((a, b) => new Decimal(b.difference).abs().cmp(new Decimal(a.difference).abs()));
  const money = (amount: string | null) => (amount === null ? '–' : <Money amount={amount} />);
  const ofMany = (count: number) => (count > PAGE_SIZE ? `; here are ${PAGE_SIZE}` : '');
  return (
    <>
      {warnings.length > 0 && <p className="notice warn lines">{warnings.join('\n')}</p>}
      <h3>
        {countOf(changes.length, 'change')} to the terms{ofMany(changes.length)}
      </h3>
      {changes.length > 0 && (
        <Table
          label="Changes to the terms"
          rows={changes.slice(0, PAGE_SIZE)}
          columns={[
            { title: 'What', cell: ({ kind, name }) => <bdi>{`${kind} ${name}`}</bdi> },
            {
              title: 'Change',
              cell: ({ change, keys }) => [change, keys.join(', ')].filter(Boolean).join(': '),
            },
            { title: 'From', className: 'number', cell: ({ from }) => from },
          ]}
        />
      )}
      <h3>
        {countOf(moved.length, 'account')} would pay another total for {formatMonth(month)}
        {ofMany(moved.length)}
      </h3>
      {moved.length > 0 && (
        <Table
          label="Totals under the draft"
          rows={moved.slice(0, PAGE_SIZE)}
          columns={[
            { title: 'Account', cell: ({ account, name }) => <Named id={account} name={name} /> },
            { title: 'Now', className: 'number optional', cell: ({ before }) => money(before) },
            { title: 'Under the draft', className: 'number', cell: ({ after }) => money(after) },
            {
              title: 'Difference',
              className: 'number',
              cell: ({ difference }) => <Money amount={difference} signed />,
            },
          ]}
        />
      )}
    </>
  );
}
