import { canonicalLabels, formatTime } from '@margay/sdk';
import { textCell, type Layout } from './layout';

export const CSV_LAYOUT: Layout = {
  header: 'begin,end,scope_id,type,qty,price,unit,groupby,metadata\r\n',
  head: (scopeId, { begin, end }, type) =>
    [formatTime(begin), formatTime(end), textCell(scopeId), textCell(type)].join(),
  tails({ series: { unit, groupby, metadata } }) {
    const labels = [unit, canonicalLabels(groupby), canonicalLabels(metadata)].map(textCell).join();
    return ({ qty, price }) => `,${qty},${price},${labels}\r\n`;
  },
};

export const JSON_LINES_LAYOUT: Layout = {
  header: '',
  head: (scopeId, { begin, end }, type) =>
    JSON.stringify({ begin: formatTime(begin), end: formatTime(end), scope_id: scopeId, type }).slice(0, -1),
  tails({ series: { unit, groupby, metadata } }) {
    const labels = [
      `"unit":${JSON.stringify(unit)}`,
      `"groupby":${canonicalLabels(groupby)}`,
      `"metadata":${canonicalLabels(metadata)}`,
    ].join();
    return ({ qty, price }) => `,"qty":${qty},"price":${price},${labels}}\n`;
  },
};
