import { monthField, PlanPreview, revisionView, Statements, TermsEditor } from '@margay/core';
import { defineRoute, field, schema, type Route } from '@margay/sdk';
import { Injectable } from '@nestjs/common';
import { PAGE_FIELDS } from '../http/inputs';
import { pageOf } from '../http/schemas';
import { billingFileSchema } from './file-schema';
import { THIS_MONTH } from './inputs';
import { MONTH, PREVIEW, REVISION, TERMS_PLAN } from './schemas';

const PATH = '/v2/billing';
const FILE_FIELDS = {
  file: field.text({ required: true, description: 'The billing file, as YAML text.' }),
  from: monthField({ description: 'The month in which the file takes over. Default: this month.' }),
};

@Injectable()
export class TermsRoutes {
  constructor(
    private readonly editor: TermsEditor,
    private readonly preview: PlanPreview,
    private readonly statements: Statements,
  ) {}

  routes(): Route[] {
    return [
      defineRoute({
        method: 'GET',
        path: PATH,
        summary: "Export a month's plans and accounts as a billing file",
        policy: 'billing:export',
        input: { month: THIS_MONTH },
        returns: { month: MONTH, file: schema.text },
        handle: async (input) => {
          const month = input.month ?? (await this.statements.currentMonth());
          return { month, file: await this.editor.export(month) };
        },
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/schema`,
        summary: 'Get the JSON Schema of a billing file',
        policy: 'billing:get_schema',
        returns: schema.dictionary(schema.any),
        handle: billingFileSchema,
      }),
      defineRoute({
        method: 'GET',
        path: `${PATH}/history`,
        summary: 'List who changed the plans and accounts, the newest change first',
        policy: 'billing:export',
        input: PAGE_FIELDS,
        returns: pageOf(REVISION),
        handle: async (page) => {
          const { total, revisions } = await this.editor.revisions(page);
          return { total, results: revisions.map(revisionView) };
        },
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/plan`,
        summary: 'Show what a billing file would change, and what each account would have paid under it',
        policy: 'billing:plan',
        heavy: true,
        input: { ...FILE_FIELDS, month: monthField({ description: 'The month whose totals to compare.' }) },
        returns: PREVIEW,
        handle: async ({ file, from, month }, { signal }) =>
          this.preview.plan(file, { from: from ?? (await this.statements.currentMonth()), month, signal }),
      }),
      defineRoute({
        method: 'POST',
        path: `${PATH}/apply`,
        summary: 'Replace all plans and accounts from a month on',
        policy: 'billing:apply',
        input: FILE_FIELDS,
        returns: TERMS_PLAN,
        handle: async ({ file, from }, { caller }) =>
          this.editor.apply(file, from ?? (await this.statements.currentMonth()), caller.userId),
      }),
    ];
  }
}
