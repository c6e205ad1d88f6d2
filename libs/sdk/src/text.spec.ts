import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { decodeText, nearestName } from './text';

describe('decodeText', () => {
  it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
    'reads any %s with a byte-order mark',
    (encoding) => {
      fc.assert(
        fc.property(
          fc.string({ unit: 'grapheme' }),
          (text) => decodeText(encode(text, encoding, { addBOM: true })) === text,
        ),
        { seed: 1 },
      );
    },
  );

  it.each(['utf-8', 'utf-16le', 'utf-16be'])('reads %s without one', (encoding) => {
    expect(decodeText(encode('単位: café €\n', encoding))).toBe('単位: café €\n');
  });

  it('reads a code page only when told which', () => {
    const bytes = encode('one\r\ncafé €', 'windows-1252');
    expect(() => decodeText(bytes)).toThrow('line 2 is not UTF-8 text');
    expect(decodeText(bytes, 'windows-1252')).toBe('one\r\ncafé €');
    expect(() => decodeText(bytes, 'klingon')).toThrow("'klingon' is not a known encoding");
  });

  it('refuses UTF-16 that ends within a character', () => {
    expect(() => decodeText(Buffer.from('fffe610062', 'hex'))).toThrow('cut short');
  });
});

describe('nearestName', () => {
  it.each([
    ['peroid', 'period'],
    ['Wait-Periods', 'wait_periods'],
    ['verbose', undefined],
    ['x', undefined],
  ])('gives for %s: %s', (name, nearest) => {
    expect(nearestName(name, ['id', 'wait_periods', 'period'])).toBe(nearest);
  });
});
