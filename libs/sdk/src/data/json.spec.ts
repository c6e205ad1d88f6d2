import fc from 'fast-check';
import { toDecimal } from './decimal';
import { isRecord, parseJson, stringifyJson } from './json';
import { isJsonNumber, JsonNumber } from './json-number';

describe('exact JSON', () => {
  it.each([
    '[2.0,2,1E+3,-0,0.10000000000000000001,123456789012345678901234567890]',
    '{"__proto__":{"a":1},"constructor":"x"}',
  ])('keeps %s as it was written', (text) => {
    expect(stringifyJson(parseJson(text))).toBe(text);
  });

  it('agrees with the built-in JSON on every document', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
        const text = JSON.stringify(value);
        expect(stringifyJson(value)).toBe(text);
        expect(stringifyJson(parseJson(text))).toBe(text);
      }),
      { seed: 1 },
    );
  });

  it.each(['', '{"a":1,"a":2}', '[1,]', 'NaN', '01', '['.repeat(200_000)])(
    'refuses bad input (%#)',
    (text) => {
      expect(() => parseJson(text)).toThrow(expect.objectContaining({ kind: 'invalid' }));
    },
  );

  it('writes decimals and big integers as bare numbers, without an exponent', () => {
    expect(stringifyJson({ a: toDecimal('1e-10'), b: 2n ** 64n })).toBe(
      '{"a":0.0000000001,"b":18446744073709551616}',
    );
  });

  it('treats dates, instances and undefined as the built-in JSON does', () => {
    const instance = new (class {
      shown = 1;
    })();
    const value = { date: new Date(0), instance, gone: undefined, list: [undefined] };
    expect(stringifyJson(value)).toBe(JSON.stringify(value));
  });

  it('tells plain objects from the rest', () => {
    expect([{}, Object.create(null)].map(isRecord)).toEqual([true, true]);
    expect([null, 'a', [], new JsonNumber('1'), new Date()].some(isRecord)).toBe(false);
  });
});

describe('JsonNumber', () => {
  it('holds only what JSON can spell', () => {
    expect(String(new JsonNumber('2.0'))).toBe('2.0');
    expect(() => new JsonNumber('1,"admin":true')).toThrow('not a JSON number');
  });

  it('is recognised across copies of the SDK, and cannot be imitated by data', async () => {
    await jest.isolateModulesAsync(async () => {
      const other = jest.requireActual('./json-number');
      expect(other.JsonNumber).not.toBe(JsonNumber);
      expect(isJsonNumber(new other.JsonNumber('1'))).toBe(true);
    });
    expect([{ text: '1' }, null, 1].some(isJsonNumber)).toBe(false);
  });
});
