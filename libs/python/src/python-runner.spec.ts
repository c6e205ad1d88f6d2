import { DataFrame, DataPoint, JsonNumber, parseFields, type LabelsInput } from '@margay/sdk';
import fc from 'fast-check';
import { PYTHON_OPTIONS, PythonRunner } from '.';

const logger = { debug: jest.fn(), info: jest.fn(), warn: jest.fn(), error: jest.fn() };
const runners: PythonRunner[] = [];
afterAll(() => Promise.all(runners.map((runner) => runner.stop())));

function newRunner(options = {}) {
  runners.push(new PythonRunner(parseFields(PYTHON_OPTIONS, options).values, logger));
  return runners.at(-1)!;
}
const shared = newRunner();

const period = { begin: 1_767_225_600, end: 1_767_229_200 };
const point = (qty: string, metadata: LabelsInput = {}) =>
  new DataPoint({ unit: 'GiB', qty, groupby: { project_id: 'a' }, metadata, description: 'Disks' });
const frameOf = (...points: DataPoint[]) => new DataFrame(period, [['volume', points]]);
const job = (frame: DataFrame, ...sources: string[]) => ({
  frame,
  scripts: sources.map((source, index) => ({ label: `script s${index}`, source })),
});
const POINT = "p = data['usage']['volume'][0]\n";

async function run(source: string, frame = frameOf(point('3')), runner = shared) {
  const [rated] = await runner.runScripts([job(frame, POINT + source)]);
  return rated!.points('volume');
}

describe('a script', () => {
  test.each([
    ["p['rating']['price'] = p['vol']['qty'] * __import__('decimal').Decimal('0.1')", '0.3'],
    ["p['rating'] = {'price': 0.1}", '0.1'],
    ["p['rating'] = {'price': '1e-7'}", '0.0000001'],
    ["del p['rating']", '0'],
    ["p['rating']['price'] = 1 / p['vol']['qty']", `0.${'3'.repeat(100)}`],
    ["import copy; data = copy.deepcopy(data); data['usage']['volume'][0]['rating']['price'] = 7", '7'],
    ["p['rating']['price'] = (data['period']['end'] - data['period']['begin']).seconds", '3600'],
    ["p['rating']['price'] = data['period']['begin'].timestamp()", String(period.begin)],
    ["print('{\"value\": 1}'); p['rating']['price'] = len(__import__('sys').stdin.read()) + 2", '2'],
  ])('%s', async (source, price) => {
    expect((await run(source))[0]!.price.toString()).toBe(price);
  });

  test('may import CloudKitty where it is not installed', async () => {
    const source = `import sys
sys.path[:] = [folder for folder in sys.path if not folder.endswith('-packages')]
from cloudkitty import rating
p['metadata']['from'] = rating.__file__`;
    const [rated] = await run(source, undefined, newRunner());
    expect(rated!.metadata.from).toContain('fallback');
  });

  test('may add, drop and reorder points, and change labels', async () => {
    const frame = frameOf(point('1', { n: 'x' }), point('2', { n: 'y' }), point('3', { n: 'z' }));
    const source = `points = data['usage']['volume']
points[:] = points[:0:-1]
points[0]['metadata']['rate'] = 2.0
data['usage']['fee'] = [dict(points[1], vol={'unit': 'fee', 'qty': 1})]`;
    const [rated] = await shared.runScripts([job(frame, source)]);
    expect([...rated!.iterPoints()].map(([type, p]) => [type, p.unit, `${p.qty}`, p.metadata])).toEqual([
      ['volume', 'GiB', '3', { n: 'z', rate: new JsonNumber('2.0') }],
      ['volume', 'GiB', '2', { n: 'y' }],
      ['fee', 'fee', '1', { n: 'y' }],
    ]);
    expect(rated!.points('volume')[0]!.description).toBe('Disks');
  });

  test('gets decimals from the one before it, and labels of its own in each frame', async () => {
    const frame = frameOf(point('3'));
    const first = `${POINT}p['rating']['price'] = 0.1\np['metadata']['n'] = p['metadata'].get('n', '') + 'x'`;
    const second = `${POINT}p['rating']['price'] *= p['vol']['qty']`;
    const rated = await shared.runScripts([job(frame, first, second), job(frame, second, first)]);
    const points = rated.map((each) => each.points('volume')[0]!);
    expect(points.map((p) => `${p.price} ${p.metadata.n}`)).toEqual(['0.3 x', '0.1 x']);
  });

  test('keeps state in modules, also after a failure, but not in its globals', async () => {
    const source = `import json
json.runs = getattr(json, 'runs', 0) + 1
assert 'seen' not in globals()
seen = p['rating']['price'] = json.runs`;
    await run(source);
    await expect(run('1 / 0')).rejects.toThrow();
    expect((await run(source))[0]!.price.toString()).toBe('2');
  });

  test('sees only the environment that is configured, and what it prints is logged', async () => {
    process.env.MARGAY_SECRET = 'hunter2';
    const source = "import os\nprint('hello')\np['metadata'].update(os.environ)";
    const [rated] = await run(source, undefined, newRunner({ environment: 'SITE:north' }));
    delete process.env.MARGAY_SECRET;
    expect(rated!.metadata.SITE).toBe('north');
    expect(Object.keys(rated!.metadata)).not.toContain('MARGAY_SECRET');
    await runners.at(-1)!.stop();
    expect(logger.info).toHaveBeenCalledWith({ output: 'hello' }, expect.anything());
  });

  test('hands any label and amount back unchanged', async () => {
    const name = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('__proto__', 'constructor', '\u2028'),
    );
    const value = fc.oneof(name, fc.constantFrom(null, true, new JsonNumber('2.0'), new JsonNumber('2')));
    const labels = fc.array(fc.tuple(name, value)).map((pairs) => Object.fromEntries(pairs));
    const property = fc.asyncProperty(labels, fc.bigInt(), async (metadata, units) => {
      const given = point(`${units}e-18`, metadata);
      const [rated] = await run("p['vol']['unit'] = 'B'", frameOf(given));
      expect([rated!.series.key, `${rated!.qty}`]).toEqual([given.series.key, `${given.qty}`]);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  });
});

describe('a faulty script', () => {
  test.each([
    ["p['metadata']['nope']", /script s0 failed:\nTraceback.*\n.*line 2.*\n.*'nope'[^]*KeyError: 'nope'$/],
    ['import sys; sys.exit(0)', /SystemExit/],
    ["p['rating']['price'] = None", /\['volume'\]\[0\] is not a point: its price must be a finite number/],
    ["p['vol']['qty'] = float('nan')", /its qty must be a finite number/],
    ["p['price'] = 1", /the key 'price' is not known/],
    ["p['rating'] = {'cost': 1}", /the key 'cost' is not known/],
    ["p['ratings'] = p.pop('rating')", /the key 'ratings' is not known/],
    ["del p['groupby']", /the key 'groupby' is missing/],
    ['data = None', /data must be a dictionary/],
    ["data['period']['end'] = data['period']['begin']", /must stay as it was/],
    ['import os; os._exit(3)', /died with exit status 3/],
    ['import os; os.kill(os.getpid(), 11)', /died with SIGSEGV[^]*<script s0>", line 2/],
    ["import os; os.write(3, b'oops\\n')", /descriptor 3/],
  ])('%s', async (source, message) => {
    await expect(run(source)).rejects.toThrow(message);
    expect(await run('')).toHaveLength(1);
  });

  test('that hangs is ended, and the error says at which frame and line', async () => {
    const runner = newRunner({ time_limit: 2 });
    const source = `${POINT}while p['vol']['qty'] == 2: pass`;
    const jobs = ['1', '2', '3'].map((qty) => job(frameOf(point(qty)), source));
    await expect(runner.runScripts(jobs)).rejects.toMatchObject({
      position: 1,
      message: expect.stringMatching(/time limit of 2 s[^]*<script s0>", line 2/),
    });
    expect(await run('', undefined, runner)).toHaveLength(1);
  });

  test('that takes too much memory fails', async () => {
    const runner = newRunner({ memory_limit: 100 });
    await expect(run('bytearray(200 << 20)', undefined, runner)).rejects.toThrow(/MemoryError\n.*100 MiB/);
    expect(await run('bytearray(20 << 20)', undefined, runner)).toHaveLength(1);
  });

  test('that hangs does not keep other calls waiting', async () => {
    const runner = newRunner({ time_limit: 600 });
    const hanging = run('import time; time.sleep(600)', undefined, runner).catch((error: Error) => error);
    expect(await run('', undefined, runner)).toHaveLength(1);
    await runner.stop();
    expect(await hanging).toMatchObject({ lost: true });
  });

  test('is ended by an abort', async () => {
    const controller = new AbortController();
    logger.info.mockImplementation(
      ({ output }) => output === 'stuck' && controller.abort(new Error('enough')),
    );
    const jobs = [job(frameOf(point('1')), "print('stuck')\nwhile True: pass")];
    await expect(shared.runScripts(jobs, controller.signal)).rejects.toThrow('enough');
  });
});

test('a syntax check names the line, and runs nothing', async () => {
  const check = (source: string, mode: 'exec' | 'eval') => shared.syntaxError({ label: 'x', source }, mode);
  expect(await check('a = 1\nif a\n', 'exec')).toMatch(/^line 2: /);
  expect(await check('\ufeffimport os\r\nos._exit(1)', 'exec')).toBeUndefined();
  expect(await check('a = 1', 'eval')).toMatch(/^line 1: /);
});

test('expressions drop points by type', async () => {
  const frame = frameOf(point('0'), point('0.1'), point('2')).addPoints('ip', [point('0')]);
  const code = { label: 'e', source: " any(datapoint['vol']['qty'] == q for q in (0, Decimal('0.1')))" };
  const frames = [frame, new DataFrame(period), frame];
  const kept = await shared.dropMatching(frames, (type) => (type === 'volume' ? code : undefined));
  const left = kept.map((each) => [...each.iterPoints()].map(([type, p]) => `${type} ${p.qty}`));
  expect(left).toEqual([['volume 2', 'ip 0'], [], ['volume 2', 'ip 0']]);
});

test('a missing interpreter matters only once there is code to run', async () => {
  const runner = newRunner({ interpreter: `${__dirname}/absent` });
  expect(await runner.runScripts([])).toEqual([]);
  expect(await runner.dropMatching([frameOf(point('1'))], () => undefined)).toHaveLength(1);
  await expect(run('', undefined, runner)).rejects.toMatchObject({
    kind: 'unavailable',
    message: expect.stringMatching(/set \[python\] interpreter.*ENOENT/),
  });
});
