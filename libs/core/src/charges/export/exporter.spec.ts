import fc from 'fast-check';
import {
  DataFrame,
  DataPoint,
  parseFields,
  parseJson,
  parseTime,
  toColumns,
  UnavailableError,
} from '@margay/sdk';
import { parse } from 'csv-parse/sync';
import { EXPORT_OPTIONS } from '../../config/export-options';
import { OPERATOR } from '../selection';
import { Exporter } from './exporter';
import { textCell } from './layout';

const begin = parseTime('2026-11-30T23:50:00Z');
const PERIOD = { begin, end: begin + 600 };

const frameOf = (scopeId, type, ...points) => ({
  scopeId,
  frame: new DataFrame(PERIOD, [
    [type, points.map((point) => new DataPoint({ unit: 'GiB', qty: 1, ...point }))],
  ]),
});

async function exported(format, frames, options = {}) {
  const settings = { export: parseFields(EXPORT_OPTIONS, options).values };
  const site = { settings, metrics: [{ type: 'disk', description: 'Block storage' }] };
  async function* scanColumns() {
    for await (const scoped of frames) yield toColumns([scoped]);
  }
  const result = { text: '', error: undefined };
  try {
    for await (const chunk of new Exporter({ scanColumns }, site).export(OPERATOR, PERIOD, format)) {
      result.text += chunk;
    }
  } catch (error) {
    result.error = error;
  }
  return result;
}

const rowsOf = ({ text }) => parse(text, { columns: true });

describe('FOCUS', () => {
  it('describes a charge in unit-hours, with no empty tags', async () => {
    const groupby = { id: 'vol-1', month: '11' };
    const metadata = { name: 'data', tier: '', project_name: 'Alpha', ssd: true };
    const frames = [frameOf('alpha', 'disk', { qty: 10, price: '0.0000001', groupby, metadata })];
    const options = { currency: 'EUR', provider: 'Our cloud', service_categories: 'disk:Storage' };
    expect(rowsOf(await exported('focus', frames, options))).toEqual([
      {
        ...{ BillingAccountId: 'alpha', BillingAccountName: 'Alpha', BillingCurrency: 'EUR', InvoiceId: '' },
        ...{ BillingPeriodStart: '2026-11-01T00:00:00Z', BillingPeriodEnd: '2026-12-01T00:00:00Z' },
        ...{ ChargePeriodStart: '2026-11-30T23:50:00Z', ChargePeriodEnd: '2026-12-01T00:00:00Z' },
        ...{ ChargeCategory: 'Usage', ChargeClass: '', ChargeFrequency: 'Usage-Based' },
        ...{ ProviderName: 'Our cloud', PublisherName: 'Our cloud', InvoiceIssuerName: 'Our cloud' },
        ...{ ServiceCategory: 'Storage', ServiceSubcategory: 'Other (Storage)', ServiceName: 'disk' },
        ...{ BilledCost: '0.0000001', EffectiveCost: '0.0000001' },
        ...{ ContractedCost: '0.0000001', ListCost: '0.0000001' },
        ...{ PricingQuantity: '1.666666666666666667', PricingUnit: 'GiB-Hours' },
        ...{ ConsumedQuantity: '1.666666666666666667', ConsumedUnit: 'GiB-Hours' },
        ...{ ResourceType: 'disk', ResourceId: 'vol-1', ResourceName: 'data' },
        ChargeDescription: 'Block storage',
        Tags: '{"id":"vol-1","name":"data","project_name":"Alpha","ssd":true}',
      },
    ]);
  });

  it('leaves a counted quantity as it is, and fills what must not be null', async () => {
    const frames = [frameOf(null, 'net:out', { qty: 3 })];
    expect(rowsOf(await exported('focus', frames, { counted_types: 'net:out' }))).toMatchObject([
      {
        ...{ BillingAccountId: 'unassigned', BillingCurrency: 'USD', ProviderName: 'Margay' },
        ...{
          PricingQuantity: '3.0',
          PricingUnit: 'GiB',
          ServiceCategory: 'Other',
          ResourceType: '',
          Tags: '',
        },
      },
    ]);
  });

  it('reads categories of types that hold colons, and refuses unknown ones', () => {
    const read = (text) => parseFields(EXPORT_OPTIONS, { service_categories: text });
    expect(read('job:cpu:sum: Compute').values.service_categories).toEqual(
      new Map([['job:cpu:sum', 'Compute']]),
    );
    expect(read('disk:Disks').faults[0].reason).toMatch(/'disk:Disks' must be type:category, with one of AI/);
  });
});

describe('a text cell', () => {
  it.each(['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\t1', '\r1', '＝1'])('keeps %j from running', (text) => {
    expect(parse(`${textCell(text)},\r\n`)).toEqual([[`'${text}`, '']]);
  });

  it('reads back as it was', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '"', ',', ';', '\n', '\r', '\\', ' ', 'é', '=') });
    fc.assert(
      fc.property(text, (rest) => {
        expect(parse(`${textCell(`x${rest}`)},\r\n`)).toEqual([[`x${rest}`, '']]);
      }),
      { seed: 9 },
    );
  });

  it('guards names in both CSV formats, but not negative prices', async () => {
    const frames = [frameOf('=a', '@b', { unit: '+c', price: '-1.5', groupby: { id: '-d' } })];
    expect(rowsOf(await exported('csv', frames))).toMatchObject([
      { scope_id: "'=a", type: "'@b", unit: "'+c", price: '-1.5', groupby: '{"id":"-d"}' },
    ]);
    expect(rowsOf(await exported('focus', frames))).toMatchObject([
      {
        BillingAccountId: "'=a",
        ServiceName: "'@b",
        PricingUnit: "'+c-Hours",
        ResourceId: "'-d",
        ListCost: '-1.5',
      },
    ]);
  });
});

describe.each(['csv', 'jsonl', 'focus'])('a %s export whose store fails', (format) => {
  async function* failingAfter(count) {
    for (let i = 0; i < count; i++) yield frameOf(`scope-${i}`, 'disk', {});
    throw new UnavailableError('the store is down');
  }

  it('gives nothing if it fails early', async () => {
    expect(await exported(format, failingAfter(1))).toMatchObject({
      text: '',
      error: { kind: 'unavailable' },
    });
  });

  it('ends in a line that no parser accepts if it fails halfway', async () => {
    const { text, error } = await exported(format, failingAfter(2000));
    expect(error).toMatchObject({ kind: 'unavailable' });
    expect(text).toMatch(/scope-1\b[^]*\n"EXPORT FAILED[^\n]*\n$/);
    const read = () => (format === 'jsonl' ? text.trimEnd().split('\n').map(parseJson) : parse(text));
    expect(read).toThrow(format === 'jsonl' ? /invalid JSON/ : /Quote Not Closed/);
  });
});
