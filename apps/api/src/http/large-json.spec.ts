import fc from 'fast-check';
import { Decimal, Pacer, parseJson, stringifyJson } from '@margay/sdk';
import { parseLargeJson, stringifyLargeJson } from './large-json';

const outcome = async (parse: () => unknown) => {
  try {
    return stringifyJson(await parse());
  } catch (error) {
    return (error as Error).message.slice(0, 'invalid JSON'.length);
  }
};
const expectAlike = async (text: string) =>
  expect(await outcome(() => parseLargeJson(text, new Pacer()))).toBe(await outcome(() => parseJson(text)));

it('reads and refuses what the parser of small bodies does', async () => {
  const signs = fc.constantFrom('', ...',:"\\{}[] \n\u0001e-0.');
  await fc.assert(
    fc.asyncProperty(fc.json({ stringUnit: 'binary' }), fc.nat(), signs, async (text, place, sign) => {
      await expectAlike(text);
      const at = place % text.length;
      await expectAlike(text.slice(0, at) + sign + text.slice(at + 1));
    }),
    { seed: 17, numRuns: 1500 },
  );
  for (const text of [
    '{"a":1,"a":1}',
    '{"a":1,"a":2}',
    '{"__proto__":{"a":2.0}}',
    '[1,]',
    '[0.10,1E400]',
    '',
  ])
    await expectAlike(text);
});

it('writes a large reply as it writes a small one, and lets other work in', async () => {
  const rows = Array.from({ length: 100_000 }, (_, i) => [`é${i}`, new Decimal(`${i}.5`), null, undefined]);
  const value = { none: undefined, usage: [{ rows }, {}], total: 1n };
  let served = false;
  setImmediate(() => (served = true));
  expect(String(await stringifyLargeJson(value, new Pacer())) === stringifyJson(value)).toBe(true);
  expect(served).toBe(true);
});
