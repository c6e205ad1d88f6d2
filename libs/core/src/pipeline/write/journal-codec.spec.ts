import { deflateRawSync } from 'node:zlib';
import { decodeWrite, encodeWrite } from './journal-codec';

const FORMAT_1 = `{"format":1,"effect":{"kind":"forward","revision":3,"periodLength":60},
  "series":[["[{\\"id\\":\\"v\\"},{\\"cpus\\":2.0}]","GiB",null]],"amounts":["1","0.000000000000000001"],
  "points":[[0,0,1],[0,0,0]],"frames":[[0,60,[["disk",[0,1]]]],[60,120,[["disk",[0]]]],[120,180,[]]]}`;

test('format 1 is read, and written again without a change of meaning', () => {
  const read = decodeWrite(deflateRawSync(FORMAT_1));
  for (const { effect, frames } of [read, decodeWrite(encodeWrite(read))]) {
    expect(effect).toEqual({ kind: 'forward', revision: 3, periodLength: 60 });
    const lines = frames.map((frame) => [
      frame.period.end,
      ...frame.points('disk').map(({ series, unit, qty, price }) => `${series.key} ${qty} ${unit} ${price}`),
    ]);
    const tiny = '[{"id":"v"},{"cpus":2.0}] 1 GiB 0.000000000000000001';
    expect(lines).toEqual([[60, tiny, '[{"id":"v"},{"cpus":2.0}] 1 GiB 1'], [120, tiny], [180]]);
  }
});

test('a newer format is refused', () => {
  expect(() => decodeWrite(deflateRawSync('{"format":2}'))).toThrow('use a newer release');
});
