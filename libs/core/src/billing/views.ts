import { createHash } from 'node:crypto';
import { formatTime } from '@margay/sdk';
import { grouped } from '../common/grouped';
import { sum } from './arithmetic/money';
import type { CloseResult } from './closing/closing';
import type { Statement } from './records/statement';
import type { TermsRevision } from './records/terms-table';

// How the API and the `--json` of commands show what is not served as it is stored.

export function statementSummary(statement: Statement) {
  const { account, name, month, status, number, issued_on, due_on, complete, obstacles, warnings } =
    statement;
  const { currency, digits, charges, subtotal, total } = statement;
  return {
    ...{ account, name, month, status, number, issued_on, due_on, complete, obstacles, warnings },
    ...{ currency, digits, charges, subtotal, total },
  };
}

/** One for each currency. A month has several only if the currency changed while it was being closed. */
export function totalsOf(statements: readonly Statement[]) {
  return [...grouped(statements, ({ currency }) => currency)].map(([currency, own]) => ({
    currency,
    digits: own.reduce((most, { digits }) => Math.max(most, digits), 0),
    subtotal: sum(own, ({ subtotal }) => subtotal),
    total: sum(own, ({ total }) => total),
  }));
}

/** How far a month's end has come, and how many accounts each kind of obstacle holds. */
export function progressOf(statements: readonly Pick<Statement, 'status' | 'complete' | 'obstacles'>[]) {
  const drafts = statements.filter(({ status }) => status === 'draft');
  const ready = drafts.filter(({ complete }) => complete).length;
  const codes = drafts.flatMap(({ obstacles }) => [...new Set(obstacles.map(({ code }) => code))]);
  return {
    final: statements.length - drafts.length,
    ready,
    held: drafts.length - ready,
    obstacles: [...grouped(codes, (code) => code)].map(([code, { length }]) => ({ code, accounts: length })),
  };
}

export function closeView({ closed, alreadyClosed, held }: CloseResult) {
  return { closed: closed.map(statementSummary), already_closed: alreadyClosed, held };
}

export function revisionView({ revision, from, createdAt, createdBy, changes }: TermsRevision) {
  return { revision, from, created_at: formatTime(createdAt), created_by: createdBy, changes };
}

/** Without an extension, and safe in a path or a header. Two statements of a month never have the same. */
export function statementFileName({ month, account }: Statement): string {
  const plain = account
    .toLowerCase()
    .replace(/[^a-z\d_-]/g, '_')
    .slice(0, 80);
  const mark = plain === account ? '' : `.${createHash('sha256').update(account).digest('hex').slice(0, 10)}`;
  return `statement-${month}-${plain}${mark}`;
}
