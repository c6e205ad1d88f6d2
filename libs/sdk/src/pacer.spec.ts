import { Pacer } from './pacer';

it('sorts as toSorted does, keeping the order of equal items', async () => {
  const items = Array.from({ length: 10_001 }, (_, index) => ({ index, key: (index * 7919) % 101 }));
  const compare = (a: { key: number }, b: { key: number }) => a.key - b.key;
  expect(await new Pacer().sort(items, compare)).toEqual(items.toSorted(compare));
});

it('lets other work into an endless loop, and ends the loop when its signal is aborted', async () => {
  const client = new AbortController();
  setImmediate(() => client.abort(new Error('gone')));
  const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 0 }) }) };
  await expect(new Pacer(client.signal).map(endless, String)).rejects.toThrow('gone');
});
