import { stringifyJson } from '@margay/sdk';
import { encode } from 'iconv-lite';
import { stubPlugin, stubSites } from '../../../../test/support/in-process/stub-site';

const { load, faultsOf } = stubSites();
const cpu = (lines) => ({
  'metrics.yml': `metrics:\n  cpu:\n    unit: core\n    ${lines.replaceAll('\n', '\n    ')}`,
});

describe('the metrics file', () => {
  it.each([
    ['0.000001', '0.000001/1'],
    ['0.10000000000000000000001', '0.10000000000000000000001/1'],
    ['12345678901234567890', '12345678901234567890/1'],
    ['1e-6', '0.000001/1'],
    ['.5', '0.5/1'],
    ['1_000', '1000/1'],
    ['1/1048576', '1/1048576'],
    ['"3600 / 1000000"', '3600/1000000'],
  ])('keeps the factor %s exact', async (written, fraction) => {
    const [{ factor }] = (await load(cpu(`factor: ${written}`))).metrics;
    expect(`${factor.numerator}/${factor.denominator}`).toBe(fraction);
  });

  it('is read with anchors, lists of definitions and nulls, in UTF-16 with Windows line ends', async () => {
    const text = `---
# 計量
metrics:
  ceph:pool.bytes:
    - &base {unit: B, alt_name: a, groupby: [type, on], extra_args: {method: null}}
    - <<: *base
      alt_name: b
      mutate: MAP
      mutate_map: {0.0: 1, 11: 0.50}
      metadata:
      extra_args:`.replaceAll('\n', '\r\n');
    const { metrics } = await load({ 'metrics.yml': encode(text, 'utf-16be', { addBOM: true }) });
    expect(metrics).toMatchObject([
      { name: 'ceph:pool.bytes', type: 'a', mutate: 'NONE', groupby: ['type', 'on', 'project_id'] },
      { name: 'ceph:pool.bytes', type: 'b', mutate: 'MAP', unit: 'B', metadata: [] },
    ]);
    expect(metrics[1].mutateMap.map(String).sort()).toEqual(['0,1', '11,0.5']);
  });

  it('is kept as it was written', async () => {
    const { metricsDocument } = await load(cpu('factor: 1.0'));
    expect(stringifyJson(metricsDocument)).toBe('{"metrics":{"cpu":{"unit":"core","factor":1.0}}}');
  });

  it("appends the scope key and then the collector's labels, each once", async () => {
    const bound = async (lines) => {
      const site = await load({ ...cpu(lines), 'site.conf': '[collect]\nscope_key = ns' });
      return site.bindMetric(site.metrics[0], site.collectors[0].descriptor);
    };
    expect(await bound('groupby: [a]')).toMatchObject({
      groupby: ['a', 'ns', 'id'],
      extraArgs: { method: 'max' },
    });
    expect((await bound('groupby: [id, ns, a]')).groupby).toEqual(['id', 'ns', 'a']);
  });

  it.each([
    ['factr: 2', "4: metric 'cpu': factr is not a known key; did you mean factor?"],
    ['factor: 1/0', "4: metric 'cpu': factor divides by zero (found '1/0')"],
    ['factor: 1/2/3', "4: metric 'cpu': factor must be a number or a fraction"],
    ['offset: 0,5', "4: metric 'cpu': offset must be a number or a fraction"],
    ['offset: .inf', "4: metric 'cpu': offset must be a number or a fraction"],
    ['mutate: ceil', "4: metric 'cpu': mutate should be one of: NONE, CEIL"],
    ['mutate: MAP', "4: metric 'cpu': mutate: MAP needs a mutate_map"],
    ['mutate_map: {1: 2}', "4: metric 'cpu': mutate_map has no effect without mutate: MAP"],
    ['mutate: MAP\nmutate_map: {1: 2, "1.0": 3}', "5: metric 'cpu': mutate_map lists 1 twice"],
    ['groupby:\n- a\n- {b: c}', "6: metric 'cpu': groupby.1 must be text"],
    [
      'extra_args:\n  method: mean',
      "5: metric 'cpu': extra_args.method should be one of: min, max (found 'mean')",
    ],
    [
      'extra_args:\n  __proto__: 1',
      "5: metric 'cpu': extra_args.__proto__ is not a known key; the keys are: key, method",
    ],
    ['unit: again', '4: invalid YAML: Map keys must be unique'],
    ['groupby: [a', '4: invalid YAML'],
    ['groupby: *nowhere', ' invalid YAML'],
    ['collector: nowhere', "4: metric 'cpu': the collector plugin 'nowhere' was not found"],
  ])('is refused for %j', async (lines, fault) => {
    expect(await faultsOf(cpu(lines))).toEqual([expect.stringContaining(`metrics.yml:${fault}`)]);
  });

  it.each([
    ['', '1: the key metrics must hold at least one metric'],
    ['metrics: {a: {unit: u}}\nperiod: 1', '2: period is not a known key'],
    [
      'metrics:\n  a: {unit: u}\n  b: {unit: u, alt_name: a}',
      "3: metric 'b': the type 'a' is taken (metrics.yml:2: metric 'a')",
    ],
    ['metrics:\n  a: []', "2: metric 'a' must be an object"],
    ['metrics:\n  refused: {unit: u}', "2: metric 'refused': it is refused"],
  ])('is refused as a whole for %j', async (text, fault) => {
    expect(await faultsOf({ 'metrics.yml': text })).toEqual([
      expect.stringContaining(`metrics.yml:${fault}`),
    ]);
  });

  it("passes on a collector's warnings", async () => {
    const { warnings } = await load({ 'metrics.yml': 'metrics:\n  odd: {unit: u}' });
    expect(warnings).toEqual(["metrics.yml:2: metric 'odd': it is odd"]);
  });
});

describe("a metric's collector", () => {
  const other = {
    'other.js': stubPlugin('defineCollector', "name: 'other', extraArgs: { table: field.text() }"),
  };
  const extra = { ...other, 'site.conf': '[collect]\nextra_collectors = ./other.js' };

  it.each([
    ['./other.js', other],
    ['other', extra],
  ])('can be named as %s', async (name, files) => {
    const site = await load({ ...files, ...cpu(`collector: ${name}\nextra_args: {table: t}`) });
    expect([site.metrics[0].collector, site.warnings]).toEqual(['other', []]);
    expect(site.collectors.map(({ descriptor }) => descriptor.name)).toEqual(['stub', 'other']);
  });

  it('may be left to a mapping if an extra collector accepts the metric', async () => {
    const site = await load({ ...extra, ...cpu('extra_args: {table: t}') });
    const [stub, mapped] = site.collectors.map(
      ({ descriptor }) =>
        () =>
          site.bindMetric(site.metrics[0], descriptor),
    );
    expect(site.warnings).toEqual([
      expect.stringContaining("It suits the collector other: add 'collector: other'"),
    ]);
    expect(stub).toThrow('extra_args.table is not a known key');
    expect(mapped().extraArgs).toEqual({ table: 't' });
  });

  it('may be left to a mapping to a bundled collector only if that one is configured', async () => {
    const metrics = cpu('extra_args: {range_function: delta}');
    const site = await load({
      ...metrics,
      'site.conf': '[collector_prometheus]\nprometheus_url = http://localhost/api/v1',
    });
    expect(site.warnings).toEqual([expect.stringContaining('It suits the collector prometheus')]);
    expect((await site.collectorNamed('prometheus')).options.prometheus_url).toBe('http://localhost/api/v1');
    expect(await faultsOf(metrics)).toEqual([expect.stringContaining('range_function is not a known key')]);
  });

  it('is never loaded from a path or a package that the API names', async () => {
    const site = await load(other);
    for (const name of [`${site.folder}/other.js`, 'yaml', '../sdk']) {
      await expect(site.collectorNamed(name)).rejects.toMatchObject({ kind: 'not-found' });
    }
  });
});
