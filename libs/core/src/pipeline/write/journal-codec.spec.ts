import { deflateRawSync } from 'node:zlib';
import { DataFrame, DataPoint, provenanceOf, toColumns, toDecimal } from '@margay/sdk';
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

test('points keep their provenance', () => {
  const kinds = [
    undefined,
    provenanceOf('pushed', 'given'),
    provenanceOf('collected', 'covered', [{ origin: 'collected', qty: toDecimal(100), type: 'raw' }]),
  ];
  const points = kinds.map((provenance) => new DataPoint({ unit: 'u', qty: 80, provenance }));
  const frames = [new DataFrame({ begin: 0, end: 60 }, [['disk', points]])];
  const [read] = decodeWrite(encodeWrite({ effect: { kind: 'repair' }, frames })).frames;
  expect(read.points('disk').map(({ provenance }) => provenance)).toEqual(kinds);
});

test('columns come back as the frames that they stand for', () => {
  const point = new DataPoint({
    unit: 'u',
    qty: 2,
    price: '0.5',
    groupby: { cpus: 2 },
    provenance: provenanceOf('collected', 'covered'),
  });
  const frames = [[point], [point, point.setPrice(0)], [point]].map(
    (points, index) => new DataFrame({ begin: 60 * index, end: 60 * index + 60 }, [['disk', points]]),
  );
  const columns = toColumns(frames.map((frame) => ({ scopeId: 'a', frame })));
  const read = decodeWrite(encodeWrite({ effect: { kind: 'repair' }, frames: [], columns }));
  const outline = (frame: DataFrame) => [
    frame.json(),
    frame.points('disk').map(({ provenance }) => provenance),
  ];
  expect(read.frames.map(outline)).toEqual(frames.map(outline));
});

test('a newer format is refused', () => {
  expect(() => decodeWrite(deflateRawSync('{"format":3}'))).toThrow('use a newer release');
});
