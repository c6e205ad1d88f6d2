import type { INestApplicationContext } from '@nestjs/common';
import {
  Explainer,
  explanationDocument,
  MAX_EXPLAINED_POINTS,
  now,
  OPERATOR,
  parseFilters,
  PricingModule,
  quoteFrame,
  Site,
  type Explanation,
} from '@margay/core';
import { CALENDAR_LABELS, formatTime, InvalidInputError, labelText, toDecimal } from '@margay/sdk';
import { warnOfMisspellings } from '../charges/misspellings';
import { countOption } from '../common/option-values';
import { formatTable, print, printable, printResult } from '../common/output';
import { withHost } from '../common/session';
import type { OutputOptions, SiteOptions } from '../common/site-command';
import { selectionOption, type SelectionOptions } from '../common/window';

export interface ExplainOptions extends SiteOptions, OutputOptions, SelectionOptions {
  readonly offset: string;
  readonly limit: string;
  readonly quote?: string;
  readonly qty?: string;
}

type Found = { total: number; explanations: Explanation[] };

export async function explain(options: ExplainOptions): Promise<void> {
  const { quote } = options;
  const { total, explanations } = await withHost(options, PricingModule, (host) =>
    quote === undefined ? explainStored(host, options) : explainQuote(host, quote, options),
  );
  printResult(options, { total, explanations: explanations.map(explanationDocument) }, () => {
    const parts = explanations.map(describe);
    if (total === 0)
      parts.push(
        'No stored point matches. Without --month, or --begin and --end, only this month is searched.',
      );
    else if (total > explanations.length) {
      parts.push(
        `${explanations.length} of ${total} points. Use --filter, --offset or --limit for the others.`,
      );
    }
    print(parts.join('\n\n'));
  });
}

async function explainStored(host: INestApplicationContext, options: ExplainOptions): Promise<Found> {
  if (options.qty !== undefined) throw new InvalidInputError('--qty needs --quote');
  const offset = countOption('offset', options.offset, { min: 0 });
  const limit = countOption('limit', options.limit, { min: 1, max: MAX_EXPLAINED_POINTS });
  const request = { ...(await selectionOption(host, options)), offset, limit };
  const found = await host.get(Explainer).stored(OPERATOR, request, new AbortController().signal);
  await warnOfMisspellings(host, request, { foundNothing: found.total === 0 });
  return found;
}

async function explainQuote(
  host: INestApplicationContext,
  service: string,
  options: ExplainOptions,
): Promise<Found> {
  const { scope = [], month, begin, end, qty = '1' } = options;
  const filters = [...parseFilters(options.filter ?? [])];
  if (
    scope.length > 1 ||
    (month ?? begin ?? end) !== undefined ||
    filters.some(([, values]) => values.length > 1)
  ) {
    throw new InvalidInputError(
      '--quote takes one --scope, one value for each label, and no --begin or --end, nor --month',
    );
  }
  const desc = Object.fromEntries(filters.map(([name, [value]]) => [name, value]));
  const resource = { service, desc, volume: toDecimal(qty, '--qty') };
  const usage = quoteFrame([resource], scope[0] ?? null, now(), host.get(Site));
  return { total: 1, explanations: await host.get(Explainer).quote(usage, new AbortController().signal) };
}

function describe({ period, type, point, modules, computedPrice, revision, notes }: Explanation): string {
  const labels = Object.entries(point.desc)
    .filter(([name]) => !(CALENDAR_LABELS as readonly string[]).includes(name))
    .map(([name, value]) => `${name}=${labelText(value) ?? ''}`);
  const rows = modules.flatMap(({ module, steps }) =>
    (steps.length > 0 ? steps : [{ text: 'No change' }]).map(({ text, amount }) => ({
      module,
      amount,
      step: text,
    })),
  );
  const total = { module: 'total', amount: computedPrice, step: `By the rules of revision ${revision}` };
  return [
    printable(`${formatTime(period.begin)} ${type} ${labels.join(' ')}`),
    printable(`${point.qty.toFixed()} ${point.unit} for ${point.price.toFixed()}`),
    ...(computedPrice ? [formatTable([...rows, total]).replace(/^/gm, '  ')] : []),
    ...notes.map(printable),
  ].join('\n');
}
