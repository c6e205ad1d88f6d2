import fc from 'fast-check';
import { isMargayError } from '@margay/sdk';
import { DEFAULT_AGGREGATES, parseAggregates } from './aggregates';

describe('custom fields', () => {
  it('reads aggregates in any case, with quotes and aliases', () => {
    expect(parseAggregates(' sum( "qty" )  as "used",MEAN(Price) AS avg.rate')).toEqual([
      { name: 'used', operation: 'sum', amount: 'qty' },
      { name: 'avg.rate', operation: 'mean', amount: 'price' },
    ]);
  });

  it('numbers the fields that have no alias', () => {
    const names = parseAggregates('MAX(qty), MAX(price), COUNT(qty), max(qty)').map(({ name }) => name);
    expect(names).toEqual(['max', 'max_1', 'count', 'max_2']);
  });

  it('takes blank text for the default', () => {
    expect(parseAggregates('  ')).toBe(DEFAULT_AGGREGATES);
  });

  it.each([
    ['SUM(qty) FROM dataframes --', /is not SUM/],
    ['SUM(project_id)', /is not SUM/],
    ['*', /is not SUM/],
    ['SUM(qty),', /is not SUM/],
    ['SUM("qty)', /is not SUM/],
    ['SUM(qty) AS a, MAX(qty) AS a', /'a' is taken/],
    ['SUM(qty) AS begin', /'begin' is taken/],
    ['SUM(qty),'.repeat(40), /at most 32/],
  ])('refuses %s', (text, message) => {
    expect(() => parseAggregates(text)).toThrow(message);
  });

  it('gives known aggregates or an input error, whatever the text', () => {
    const word = fc.constantFrom(
      'SUM',
      'min',
      '(',
      ')',
      'qty',
      'price',
      ' AS ',
      'x',
      ',',
      '"',
      ';',
      'SUM(qty)',
    );
    fc.assert(
      fc.property(fc.array(word, { maxLength: 8 }), (words) => {
        try {
          return parseAggregates(words.join('')).every(
            ({ name, amount }) => /^\w+$/.test(name) && ['qty', 'price'].includes(amount),
          );
        } catch (error) {
          return isMargayError(error, 'invalid');
        }
      }),
      { seed: 3, numRuns: 1000 },
    );
  });
});
