import { backOff, chunks, isStorableText, toStorableText } from './index';

test.each([
  [[], []],
  [[1, 2], [[1, 2]]],
  [
    [1, 2, 3],
    [[1, 2], [3]],
  ],
])('%j is cut into chunks of two', (items, expected) => {
  expect([...chunks(new Set(items), 2)]).toEqual(expected);
});

test('a back-off doubles up to its limit, and stays finite', () => {
  expect([1, 2, 3, 4, 5000].map((failures) => backOff(failures, 10, 50))).toEqual([10, 20, 40, 50, 50]);
  expect(backOff(5000, 0)).toBe(0);
});

test('NUL and lone surrogates cannot be stored, and a pair can', () => {
  expect(['a\0', '\ud800', 'b\udfff', '😀', ''].map(isStorableText)).toEqual([
    false,
    false,
    false,
    true,
    true,
  ]);
  expect(toStorableText('\0😀\ud800')).toBe('\ufffd😀\ufffd');
});
