import { DIFFERENCE_KINDS, NOTICE_STATUSES, PENDING_KINDS } from '@margay/core';
import { schema } from '@margay/sdk';
import { pageOf } from '../http/schemas';

const { text, integer, decimal, boolean, time, list, choice } = schema;

export const NOTICE = {
  id: integer,
  code: text.describe('The kind of cause.'),
  status: choice(NOTICE_STATUSES),
  message: text,
  advice: text,
  origin: text.describe('`margay`, or the plugin that raised it.'),
  types: list(text).describe('The metric types concerned. Empty for any.'),
  scopes: list(text).orNull().describe('In a list of notices, the first 20. Null for every scope.'),
  scope_count: integer.orNull(),
  begin: time.orNull().describe('Null for any time.'),
  end: time.orNull(),
  count: integer.orNull().describe('How many rows, values or points are concerned, if they were counted.'),
  file: text.orNull(),
  line: integer.orNull(),
  opened_at: time,
  closed_at: time.orNull(),
  accepted_by: text.orNull(),
  reason: text.orNull(),
};

const BOUNDS = { begin: time, end: time };

export const COMPLETENESS = {
  ...BOUNDS,
  complete: boolean.describe('Nothing is pending or doubted in the window, for any of the scopes.'),
  rated_until: time.orNull().describe('How far every active scope is rated. Null if there is none.'),
  unsearched_since: time
    .orNull()
    .describe('From then on no processor has looked for scopes, so some may be missing.'),
  notices: list(integer).describe('The ids of the open notices that concern the window.'),
  incomplete_scopes: integer.describe('They come first in the results.'),
  ...pageOf({
    scope_id: text,
    complete: boolean,
    rated_until: time.orNull().describe('Null for a scope that Margay does not rate.'),
    active: boolean,
    pending: list({
      kind: choice(PENDING_KINDS),
      ...BOUNDS,
      failing: boolean,
      error: text.orNull().describe('For admins only.'),
    }),
    doubted: list({ notice_id: integer, code: text, ...BOUNDS }),
  }),
};

export const AUDIT = {
  ...BOUNDS,
  agree: boolean,
  scopes: integer,
  periods: integer.describe('How many were compared, counted for each scope.'),
  differences: list({
    scope_id: text,
    type: text,
    kind: choice(DIFFERENCE_KINDS),
    periods: integer,
    points: integer,
    stored_qty: decimal.describe('Of the points that differ.'),
    source_qty: decimal,
    ...BOUNDS,
  }),
  unvouched: list({ code: text, message: text, ...BOUNDS }).describe(
    'Time that the source cannot vouch for.',
  ),
  fixable_periods: integer,
  scheduled_periods: integer,
  warnings: schema.list(schema.text).describe('The closed months that a fix corrects.'),
};

export const AUDIT_LINE = schema.anyOf({ progress: { done: integer, total: integer } }, { result: AUDIT });
