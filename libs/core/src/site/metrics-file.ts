import {
  isJsonNumber,
  isRecord,
  messageOf,
  parseFields,
  type CollectorPlugin,
  type Fault,
  type Metric,
  type PluginContext,
  type Shape,
  type Values,
} from '@margay/sdk';
import { Findings, foundText, suggestion } from '../config/findings';
import type { YamlFile } from '../config/yaml-file';
import { METRIC_FIELDS } from './metric-fields';
import type { MetricDefinition } from './site';

type Path = Fault['path'];
export type CollectSettings = Pick<PluginContext, 'scopeKey' | 'periodLength'>;

/** One definition of the metrics file, which knows where it stands. */
export class MetricEntry {
  readonly values: Values<typeof METRIC_FIELDS>;
  /** Whether all its own keys could be read. */
  readonly isSound: boolean;

  constructor(
    private readonly file: YamlFile,
    private readonly path: Path,
    raw: unknown,
    findings: Findings,
  ) {
    const { values, faults } = parseFields(METRIC_FIELDS, raw);
    this.values = values;
    this.isSound = faults.every(({ kind }) => kind === 'unknown');
    for (const fault of faults) findings.faults.add(this.describe(fault, [], METRIC_FIELDS));
    if (this.isSound) this.checkBetweenKeys(findings);
  }

  get name(): string {
    return String(this.path[1]);
  }

  get type(): string {
    return this.values.alt_name ?? this.name;
  }

  /** `file:line: metric 'name'`, with the line of the key at `keys`. */
  placeOf(...keys: Path): string {
    return `${this.file.placeOf([...this.path, ...keys])}: metric '${this.name}'`;
  }

  definition(scopeKey: string, collector: string): MetricDefinition {
    const { unit, description, groupby, metadata, factor, offset, mutate } = this.values;
    return {
      ...{ name: this.name, type: this.type, unit, description, factor, offset, mutate, collector },
      groupby: [...new Set([...groupby, scopeKey])],
      metadata: [...new Set(metadata)],
      mutateMap: this.values.mutate_map ?? [],
      skipExpression: this.values.skip_datapoints_expression,
    };
  }

  /** The metric as `collector` is to be given it. There is none if the findings hold a fault. */
  bind(collector: CollectorPlugin, site: CollectSettings): { metric?: Metric; findings: Findings } {
    const findings = new Findings();
    try {
      return { metric: this.fitTo(collector, site, findings), findings };
    } catch (error) {
      findings.faults.add(
        `${this.placeOf()}: the collector ${collector.name} failed to check it: ${messageOf(error)}`,
      );
      return { findings };
    }
  }

  private fitTo(collector: CollectorPlugin, site: CollectSettings, findings: Findings): Metric | undefined {
    const shape = collector.extraArgs ?? {};
    const { values: extraArgs, faults } = parseFields(shape, this.values.extra_args ?? {});
    for (const fault of faults) {
      findings.faults.add(`${this.describe(fault, ['extra_args'], shape)} [collector ${collector.name}]`);
    }
    if (faults.length > 0 || !this.isSound) return undefined;
    const { name, type, unit, metadata, ...definition } = this.definition(site.scopeKey, collector.name);
    const groupby = [...new Set([...definition.groupby, ...(collector.impliedGroupby?.(extraArgs) ?? [])])];
    const metric = { name, type, unit, groupby, metadata, extraArgs };
    const checked = collector.checkMetric?.(metric, site);
    for (const fault of checked?.faults ?? []) findings.faults.add(`${this.placeOf()}: ${fault}`);
    for (const warning of checked?.warnings ?? []) findings.warnings.add(`${this.placeOf()}: ${warning}`);
    return findings.faults.size > 0 ? undefined : metric;
  }

  private checkBetweenKeys(findings: Findings): void {
    const { mutate, mutate_map: map, groupby, metadata } = this.values;
    if (mutate === 'MAP' && !map?.length) {
      findings.faults.add(
        `${this.placeOf('mutate')}: mutate: MAP needs a mutate_map, or every quantity is 0`,
      );
    }
    if (mutate !== 'MAP' && map) {
      findings.faults.add(`${this.placeOf('mutate_map')}: mutate_map has no effect without mutate: MAP`);
    }
    for (const label of metadata.filter((name) => groupby.includes(name))) {
      findings.warnings.add(`${this.placeOf('metadata')}: '${label}' is in both groupby and metadata`);
    }
  }

  private describe(fault: Fault, under: Path, shape: Shape): string {
    const keys = [...under, ...fault.path];
    const subject = `${this.placeOf(...keys)}${keys.length > 0 ? `: ${keys.join('.')}` : ''}`;
    if (fault.kind !== 'unknown' || fault.path.length > 1) {
      const written = isJsonNumber(fault.value) ? fault.value.text : fault.value;
      return `${subject} ${fault.reason}${foundText(fault, written)}`;
    }
    const known = Object.keys(shape);
    const allowed = known.length > 0 ? `the keys are: ${known.join(', ')}` : 'none is allowed here';
    return `${subject} is not a known key${suggestion(String(keys.at(-1)), known) || `; ${allowed}`}`;
  }
}

/** All definitions in the file's order, with their faults and those of the file as a whole. */
export function readMetricEntries(file: YamlFile, findings: Findings): MetricEntry[] {
  const { metrics, ...others } = isRecord(file.content) ? file.content : {};
  for (const key of Object.keys(others)) {
    findings.faults.add(
      `${file.placeOf([key])}: ${key} is not a known key; the only top-level key is metrics`,
    );
  }
  if (!isRecord(metrics) || Object.keys(metrics).length === 0) {
    findings.faults.add(
      `${file.placeOf(['metrics'])}: the key metrics must hold at least one metric by its name`,
    );
    return [];
  }
  const entries = Object.entries(metrics).flatMap(([name, raw]) =>
    Array.isArray(raw) && raw.length > 0
      ? raw.map((item, index) => new MetricEntry(file, ['metrics', name, index], item, findings))
      : [new MetricEntry(file, ['metrics', name], raw ?? {}, findings)],
  );
  refuseDuplicateTypes(entries, findings);
  return entries;
}

function refuseDuplicateTypes(entries: readonly MetricEntry[], findings: Findings): void {
  const seen = new Map<string, MetricEntry>();
  for (const entry of entries) {
    const first = seen.get(entry.type);
    if (!first) seen.set(entry.type, entry);
    else {
      findings.faults.add(
        `${entry.placeOf('alt_name')}: the type '${entry.type}' is taken (${first.placeOf('alt_name')}); ` +
          'give each definition an alt_name of its own',
      );
    }
  }
}
