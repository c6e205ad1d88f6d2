import type { INestApplicationContext } from '@nestjs/common';
import {
  Costs,
  currencyOf,
  OPERATOR,
  Reports,
  Site,
  Units,
  type Summary,
  type SummaryRequest,
} from '@margay/core';
import { Decimal, formatTime, ZERO, type Instant } from '@margay/sdk';
import { formatTable } from '../common/output';

const QUANTITY_PLACES = 3;

/** A summary of quantities and prices, for a terminal. A quantity is shown only where it has one unit. */
export async function summaryText(
  host: INestApplicationContext,
  request: SummaryRequest,
  { columns, rows }: Summary,
): Promise<string> {
  const { currency, digits } = currencyOf(host.get(Site).settings);
  const keys = columns.slice(4);
  const typeAt = keys.indexOf('type');
  const types = new Set(
    typeAt >= 0
      ? rows.map(({ group }) => group[typeAt] ?? '')
      : (await host.get(Reports).totals(OPERATOR, request, ['type'])).map(({ group }) => group[0] ?? ''),
  );
  const hasQuantities = typeAt >= 0 || types.size === 1;
  const measure = hasQuantities ? await host.get(Units).of(OPERATOR, request, types) : undefined;
  const namesOf = await host.get(Costs).namer({ groupby: keys, end: request.end });
  const byPeriod = request.groupby?.includes('time') ?? false;

  const body = rows.map(({ begin, group, figures: [qty = ZERO, price = ZERO] }) => {
    const names = namesOf(group);
    const quantity = measure?.(group[typeAt] ?? [...types][0]!, qty);
    return [
      ...(byPeriod ? [timeText(begin)] : []),
      ...group.map((value, at) =>
        names[at] && names[at] !== value ? `${names[at]} (${value})` : (value ?? '-'),
      ),
      ...(quantity ? [rounded(quantity.qty, QUANTITY_PLACES).replace(/\.?0+$/, ''), quantity.unit] : []),
      rounded(price, digits),
    ];
  });
  const headings = [
    ...(byPeriod ? ['begin'] : []),
    ...keys,
    ...(measure ? ['quantity', 'unit'] : []),
    currency,
  ];
  const total = rows.reduce((sum, { figures: [, price = ZERO] }) => sum.plus(price), ZERO);
  const last = ['Total', ...headings.slice(2).map(() => ''), rounded(total, digits)];
  return [
    `Rated charges from ${timeText(request.begin)} until ${timeText(request.end)} (UTC)`,
    '',
    formatTable([...body, last], headings),
    '',
    `Amounts are rounded, and come before plans, credits and taxes.${measure ? '' : ' For quantities, add --groupby type.'}`,
  ].join('\n');
}

/** What is too small to show is not shown as zero. */
function rounded(amount: Decimal, places: number): string {
  const shown = amount.toDecimalPlaces(places, Decimal.ROUND_HALF_UP);
  if (!shown.isZero() || amount.isZero()) return shown.toFixed(places);
  return `${amount.isNegative() ? '>-' : '<'}${new Decimal(10).pow(-places).toFixed()}`;
}

function timeText(time: Instant): string {
  return formatTime(time)
    .replace(/(T00:00)?:00Z$|Z$/, '')
    .replace('T', ' ');
}
