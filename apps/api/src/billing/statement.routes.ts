import {
  closeView,
  Closing,
  monthField,
  progressOf,
  STATEMENT_EXPORT_FORMATS,
  StatementForms,
  Statements,
  statementFileName,
  statementSummary,
  totalsOf,
} from '@margay/core';
import { defineRoute, field, formatTime, reply, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { attachment, type FileFormat } from '../http/attachment';
import { NAME, PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { ACCOUNT_ID, THIS_MONTH } from './inputs';
import { CLOSING, MONTH, PROGRESS, STATEMENT, STATEMENT_SUMMARY, TOTALS } from './schemas';

const PATH = '/v2/statements';
const SELECTION = {
  month: THIS_MONTH,
  status: field.choice(['draft', 'final'], { description: 'Default: both.' }),
};

@Injectable()
export class StatementRoutes {
  constructor(
    private readonly statements: Statements,
    private readonly forms: StatementForms,
    private readonly closing: Closing,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: "List a month's statements, by account",
        policy: 'statements:get',
        heavy: true,
        input: {
          ...SELECTION,
          search: field.text({ description: 'Only those whose account, name or number holds this text.' }),
          complete: field.boolean({ description: 'Only those that are, or only those that are held.' }),
          ...PAGE_FIELDS,
        },
        returns: {
          month: MONTH,
          ...pageOf(STATEMENT_SUMMARY),
          progress: PROGRESS.describe('Of all pages.'),
        },
        handle: async (input, { caller, signal }) => {
          const month = input.month ?? (await this.statements.currentMonth());
          const { heads, statements } = await this.statements.page(caller, { ...input, month, signal });
          return {
            month,
            total: heads.length,
            results: statements.map(statementSummary),
            progress: progressOf(heads),
          };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/totals`,
        summary: "Add up a month's statements, which means working out every draft",
        policy: 'statements:get',
        heavy: true,
        input: SELECTION,
        returns: { month: MONTH, totals: TOTALS },
        handle: async ({ status, ...input }, { caller, signal }) => {
          const month = input.month ?? (await this.statements.currentMonth());
          return { month, totals: totalsOf(await this.statements.list(caller, { month, status, signal })) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/month`,
        summary: 'Get the bounds of a billing month',
        policy: 'statements:get',
        input: { month: THIS_MONTH },
        returns: { month: MONTH, begin: schema.time, end: schema.time },
        handle: async (input) => {
          const month = input.month ?? (await this.statements.currentMonth());
          const { begin, end } = await this.statements.boundsOf(month);
          return { month, begin: formatTime(begin), end: formatTime(end) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/export`,
        summary:
          "Get a month's statements as CSV, JSON Lines or a ZIP of PDFs, or the final ones as FOCUS 1.2",
        policy: 'statements:get',
        heavy: true,
        input: {
          ...SELECTION,
          format: field.choice([...STATEMENT_EXPORT_FORMATS, 'pdf'], { default: 'csv' }),
        },
        responses: [
          { mediaType: 'text/csv' },
          { mediaType: 'application/x-ndjson', body: STATEMENT },
          { mediaType: 'application/zip' },
        ],
        handle: async ({ status, format, ...input }, { caller, signal }) => {
          const month = input.month ?? (await this.statements.currentMonth());
          if (format === 'pdf') {
            const bytes = await this.forms.zip(caller, { month, status, signal });
            return reply({ headers: attachment(`statements-${month}`, 'zip'), bytes });
          }
          const { text, drafts } = await this.forms.export(caller, { month, status, signal }, format);
          return file(`statements-${month}`, format, Buffer.from(text), { 'margay-drafts': String(drafts) });
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/:month/:account`,
        summary: "Get an account's statement, as JSON, CSV or PDF",
        policy: 'statements:get',
        heavy: true,
        input: {
          month: monthField({ required: true }),
          account: ACCOUNT_ID,
          format: field.choice(['json', 'csv', 'pdf'], { default: 'json' }),
        },
        returns: STATEMENT,
        responses: [{ mediaType: 'text/csv' }, { mediaType: 'application/pdf' }],
        handle: async ({ month, account, format }, { caller, signal }) => {
          const statement = await this.statements.get(caller, account, { month, signal });
          if (format === 'json') return statement;
          const bytes =
            format === 'pdf' ? await this.forms.pdf(statement) : Buffer.from(this.forms.csv(statement));
          return file(statementFileName(statement), format, bytes);
        },
      }),
      defineRoute({
        method: 'GET',
        path: '/v2/accounts/:account/statements',
        summary: "List an account's final statements, the newest first",
        policy: 'statements:get',
        input: { account: ACCOUNT_ID, ...PAGE_FIELDS },
        returns: pageOf(STATEMENT_SUMMARY),
        handle: async ({ account, offset, limit }, { caller }) => {
          const found = await this.statements.history(caller, account);
          return { total: found.length, results: found.slice(offset, offset + limit).map(statementSummary) };
        },
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/close`,
        summary: 'Make final the statements of a month that can close, and name the obstacles of the others',
        policy: 'statements:close',
        heavy: true,
        input: {
          month: monthField({ required: true }),
          account: field.text({ ...NAME, description: 'Default: every account.' }),
          allow_paused: field.boolean({
            default: false,
            description: 'Bill a scope that was set inactive as far as it is rated.',
          }),
        },
        returns: CLOSING,
        handle: async ({ month, account, allow_paused }, { caller, signal }) =>
          closeView(
            await this.closing.close({
              month,
              account,
              allowPaused: allow_paused,
              closedBy: caller.userId,
              signal,
            }),
          ),
      }),
    ];
  }
}

function file(name: string, format: FileFormat, bytes: Buffer, headers = {}) {
  return reply({ headers: { ...attachment(name, format), ...headers }, bytes });
}
