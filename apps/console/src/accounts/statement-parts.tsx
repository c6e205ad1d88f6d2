import { searchOf } from '../api/client';
import type { Reply, Row } from '../api/replies';
import { Badge } from '../ui/blocks';
import { DownloadButton } from '../ui/download-button';
import { formatTime } from '../values/time';

export type Statement = Reply<'GET v2/statements/{month}/{account}'>;
export type StatementSummary = Row<'GET v2/statements'>;

export function accountHref(account: string, month: string): string {
  return `./accounts?${searchOf({ account, month })}`;
}

/** What holds a statement, and its warnings, with times as the console writes them. */
export function remarksOn({ obstacles, warnings }: StatementSummary): string[] {
  return [...obstacles.map(({ message }) => message), ...warnings].map((text) =>
    text.replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ(?=\.$)/, (time) => `${formatTime(time)} UTC`),
  );
}

export function StatementState({
  statement: { status, complete, obstacles },
}: {
  statement: StatementSummary;
}) {
  if (status === 'final') return <Badge tone="plain">Final</Badge>;
  if (complete) return <Badge tone="good">Ready</Badge>;
  const isRunning = obstacles.some(({ code }) => code === 'month-running');
  return isRunning ? <Badge tone="plain">Draft</Badge> : <Badge tone="warn">Held</Badge>;
}

interface FileProps {
  statement: StatementSummary;
  format: 'pdf' | 'csv';
  className?: string;
}

export function StatementFile({ statement: { month, account, name }, format, className }: FileProps) {
  const title = format.toUpperCase();
  return (
    <DownloadButton
      className={className}
      aria-label={`${title} of ${name}, ${month}`}
      file={{ path: `v2/statements/${month}/${encodeURIComponent(account)}`, query: { format } }}
    >
      {title}
    </DownloadButton>
  );
}
