import { DataFrame, DataPoint, formatTime, parseTime, type StorageDriver } from '@margay/sdk';
import { MemoryStorage } from '@margay/testkit';
import { everything } from './compare';
import { StorageCopy, type CopyRequest } from './storage-copy';

const START = parseTime('2026-01-31T22:00:00Z');
const window = { begin: 0, end: START * 2 };

function hour(scopeId: string | null, index: number, price: string, { id = 'v', seconds = 3600 } = {}) {
  const begin = START + index * 3600;
  const point = new DataPoint({ unit: 'u', qty: 1, price, groupby: { id, project_id: scopeId } });
  return { scopeId, frame: new DataFrame({ begin, end: begin + seconds }, [['disk', [point]]]) };
}

const FRAMES = [0, 1, 2, 3].flatMap((index) => ['a', 'b', null].map((scope) => hour(scope, index, '0.1')));

async function storeOf(frames): Promise<StorageDriver> {
  const store = new MemoryStorage();
  await store.append(frames);
  return store;
}

async function contents(store: StorageDriver): Promise<string[]> {
  const lines = [];
  for await (const { frame } of store.scan(everything(window))) lines.push(frame.json());
  return lines.sort();
}

const copy = (source: StorageDriver, target: StorageDriver, request: Partial<CopyRequest> = {}) =>
  new StorageCopy(source, target, { window, scopeKey: 'project_id', pointsPerWrite: 2, ...request }).run();

it('copies everything, tells its progress, and compares each month', async () => {
  const [source, target] = [await storeOf(FRAMES), await storeOf([])];
  const onProgress = jest.fn();
  const { months } = await copy(source, target, { onProgress });
  expect(await contents(target)).toEqual(await contents(source));
  expect(onProgress).toHaveBeenLastCalledWith({ copied: 12, total: 12, at: START + 3 * 3600 });
  expect(
    months.map(({ span, scopes, points, price, differences }) => [
      formatTime(span.begin),
      scopes,
      points,
      price.toFixed(),
      differences,
    ]),
  ).toEqual([
    ['2026-01-01T00:00:00Z', 3, 6, '0.6', []],
    ['2026-02-01T00:00:00Z', 3, 6, '0.6', []],
  ]);
});

it.each([
  [1, 12],
  [2, 9],
  [4, 6],
  [5, 3],
])('resumes after %i writes with the %i points of unfinished periods', async (writes, rest) => {
  const [source, target] = [await storeOf(FRAMES), await storeOf([])];
  const append = target.append.bind(target);
  const spy = jest.spyOn(target, 'append');
  spy.mockImplementation((frames) =>
    spy.mock.calls.length > writes ? Promise.reject(new Error('gone')) : append(frames),
  );
  await expect(copy(source, target)).rejects.toThrow('gone');
  spy.mockRestore();
  expect((await copy(source, target)).copied).toBe(rest);
  expect((await copy(source, target)).copied).toBe(0);
  expect(await contents(target)).toEqual(await contents(source));
});

it('finds differences between scopes that cancel out', async () => {
  const source = await storeOf([hour('a', 0, '1'), hour('b', 0, '2')]);
  const target = await storeOf([hour('a', 0, '2'), hour('b', 0, '1')]);
  await copy(source, target);
  expect(await contents(target)).toEqual(await contents(source));
});

it('copies a period whose labels alone differ if asked for all', async () => {
  const [source, target] = [
    await storeOf([hour('a', 0, '1')]),
    await storeOf([hour('a', 0, '1', { id: 'old' })]),
  ];
  await copy(source, target, { all: true });
  expect(await contents(target)).toEqual(await contents(source));
});

it('keeps periods of several lengths that begin together', async () => {
  const source = await storeOf([
    hour('a', 0, '1'),
    hour('b', 0, '1'),
    hour('a', 0, '2', { id: 'w', seconds: 60 }),
  ]);
  const target = await storeOf([hour('a', 0, '9', { id: 'old' })]);
  await copy(source, target, { pointsPerWrite: 1 });
  expect(await contents(target)).toEqual(await contents(source));
});

it("reports the target's own points, and removes them only if told to", async () => {
  const [source, target] = [await storeOf(FRAMES), await storeOf([hour('c', 0, '5'), hour(null, 900, '5')])];
  const { months } = await copy(source, target);
  expect(months.map(({ differences }) => differences.map(({ scopeId }) => scopeId))).toEqual([
    ['c'],
    [],
    [null],
  ]);
  await copy(source, target, { prune: true });
  expect(await contents(target)).toEqual(await contents(source));
});

it('notices a target that changes the last digit', async () => {
  const [source, target] = [await storeOf([hour('a', 0, '1.000000000000000001')]), await storeOf([])];
  const append = target.append.bind(target);
  target.append = () => append([hour('a', 0, '1')]);
  expect((await copy(source, target)).months[0].differences).toHaveLength(1);
});

it('stays within its window, and writes nothing when it only compares', async () => {
  const [source, target] = [await storeOf(FRAMES), await storeOf([])];
  const part = { begin: START + 3600, end: START + 3 * 3600 };
  expect((await copy(source, target, { compareOnly: true })).months[0].differences).toHaveLength(3);
  expect(await contents(target)).toEqual([]);
  const { copied, months } = await copy(source, target, { window: part });
  expect([copied, months.flatMap(({ differences }) => differences)]).toEqual([6, []]);
});

it('never empties a target for the sake of an empty source', async () => {
  const target = await storeOf(FRAMES);
  await expect(copy(await storeOf([]), target, { prune: true })).rejects.toThrow(
    'the source holds no points',
  );
  expect(await contents(target)).toHaveLength(12);
});
