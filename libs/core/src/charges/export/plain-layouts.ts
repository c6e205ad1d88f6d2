import { canonicalLabels, formatTime } from '@margay/sdk';
import { perSeries, textCell, type Layout } from './layout';

export function csvLayout(): Layout {
  const tail = perSeries(({ unit, groupby, metadata }) =>
    [unit, canonicalLabels(groupby), canonicalLabels(metadata)].map(textCell).join(),
  );
  return {
    header: 'begin,end,scope_id,type,qty,price,unit,groupby,metadata\r\n',
    lines(scopeId, { begin, end }, type) {
      const head = [formatTime(begin), formatTime(end), scopeId, type].map(textCell).join();
      return ({ qty, price, series }) => `${head},${qty.toFixed()},${price.toFixed()},${tail(series)}\r\n`;
    },
  };
}

export function jsonLinesLayout(): Layout {
  const tail = perSeries(
    ({ unit, groupby, metadata }) =>
      `"unit":${JSON.stringify(unit)},"groupby":${canonicalLabels(groupby)},"metadata":${canonicalLabels(metadata)}`,
  );
  return {
    header: '',
    lines(scopeId, { begin, end }, type) {
      const shared = { begin: formatTime(begin), end: formatTime(end), scope_id: scopeId, type };
      const head = JSON.stringify(shared).slice(0, -1);
      return ({ qty, price, series }) =>
        `${head},"qty":${qty.toFixed()},"price":${price.toFixed()},${tail(series)}}\n`;
    },
  };
}
