import { schema } from '@margay/sdk';
import { BARE_TIME } from '../http/schemas';

const { text, decimal, boolean, integer, time, list, dictionary, anyOf } = schema;

export const LABELS = dictionary(anyOf(text, decimal, boolean, schema.null));

export const DATAFRAME = {
  period: { begin: time, end: time },
  usage: dictionary(
    list({
      vol: { unit: text, qty: decimal },
      rating: { price: decimal },
      groupby: LABELS,
      metadata: LABELS,
    }),
  ).describe('The points, by metric type.'),
};

const CELL = anyOf(text, decimal, schema.null);

export const SUMMARY = {
  total: integer,
  columns: list(text).optional().describe('Of a table: begin, end, the figures, then the keys of the group.'),
  results: anyOf(list(list(CELL)), list(dictionary(CELL))),
  format: schema.choice(['table', 'object']).optional(),
};

const V1_ROW = { begin: BARE_TIME, end: BARE_TIME, tenant_id: text };

export const V1_SUMMARY = { summary: list({ ...V1_ROW, res_type: text, rate: text }) };

export const V1_DATAFRAMES = {
  dataframes: list({
    ...V1_ROW,
    resources: list({ service: text, desc: LABELS, volume: text, rating: text }),
  }),
};
